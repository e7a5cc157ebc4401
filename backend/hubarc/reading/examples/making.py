"""What an example holds, and how its flows and scenarios are invented."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hubarc.problem import Instance, Node, ScenarioSet, geometry
from hubarc.problem.arrays import Floats

_SEED = 2024


@dataclass(frozen=True)
class Example:
    """An instance, keywords of `solve` that suit it, and any `hubs` and `arcs` that run `today`."""

    instance: Instance
    settings: Mapping[str, Any]
    today: Mapping[str, Any] | None = None


class Story(NamedTuple):
    """`growth` scales the markets of regions and of cities, and so the flows at either end."""

    name: str
    probability: float
    growth: Mapping[str, float]


def gravity_flows(nodes: Sequence[Node], markets: Sequence[float], total: float) -> Floats:
    """Flows grow with both markets and fade with distance, give or take a quarter."""
    distances = geometry.great_circle(np.array([(node.lon, node.lat) for node in nodes]))
    # NumPy promises that RandomState's stream never changes, so neither does an example.
    noise = np.random.RandomState(_SEED).uniform(0.75, 1.25, distances.shape)
    pull = np.outer(markets, markets) * noise / (distances + 400)
    np.fill_diagonal(pull, 0)
    return np.asarray(np.round(pull * total / pull.sum()))


def scenarios_of(stories: Sequence[Story], nodes: Sequence[Node], flows: Floats) -> ScenarioSet:
    """Return what each story makes of today's flows."""
    futures: list[Floats] = []
    for story in stories:
        growth = [story.growth.get(n.id, story.growth.get(str(n.region), 1.0)) for n in nodes]
        futures.append(np.rint(flows * np.outer(growth, growth)))
    return ScenarioSet.of(
        futures, [story.name for story in stories], [story.probability for story in stories]
    )
