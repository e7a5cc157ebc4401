import io
import sys

from hubarc.cli.terminal import plain, table


def test_a_narrow_terminal_wraps_words_but_never_numbers(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "40")
    costs = ["€123,456,789", "€987,654,321", "€1,000,000 to €2,000,000"]
    table(
        ["Hubs", "Unused", "Low", "High", "Regret"], [["Lyon, Paris, Porto and Rome", "", *costs]]
    )
    shown = capsys.readouterr().out
    assert "  ".join(costs) in shown
    assert shown.split()[-1] == "Rome"
    assert "Unused" not in shown


def test_what_a_stream_cannot_carry_is_spelt_out():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    assert plain("Łódź–Köln", stream) == r"\u0141\xf3d\u017a-K\xf6ln"
