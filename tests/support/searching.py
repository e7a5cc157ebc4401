"""Leaves the tree to find networks by itself."""

from hubarc.solvers.search.searcher import Searcher


def silence_the_search(monkeypatch):
    """The search finds these optima by itself, which would hide a bound that cuts them off."""
    monkeypatch.setattr(Searcher, "explore", lambda *_, **__: None)
    monkeypatch.setattr(Searcher, "polish", lambda *_, **__: None)
