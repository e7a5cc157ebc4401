"""The names of the models and methods, importable without NumPy so that `--help` is quick."""

from collections.abc import Iterable
from typing import Literal, get_args

Model = Literal[
    "deterministic", "base-case", "regret", "stochastic", "expected", "worst-case", "cvar",
    "interval", "fuzzy",
]  # fmt: skip
Method = Literal["auto", "exact", "search", "mip", "cpsat", "ga"]
# What has kernels to compile: a method, or the load planner.
Compiled = Method | Literal["loads"]
# Problems of one family use the same kernels. Those for capacity are beside those for multiple.
Family = Literal["multiple", "capacity", "single"]
GaPreset = Literal["default", "paper"]
ExampleName = Literal["truckloads", "pallets"]
# Why work ended short of a proof. Where several apply, the first is the one to tell.
Stopped = Literal["cancelled", "memory", "time_limit", "precision"]

# The paper's models, which any instance with scenarios can take with no further setting.
MODELS: tuple[Model, ...] = ("deterministic", "base-case", "regret", "stochastic")
# These need no scenarios, and report their cost on the nominal flows.
NOMINAL_MODELS: tuple[Model, ...] = ("deterministic", "interval", "fuzzy")
METHODS: tuple[Method, ...] = get_args(Method)
GA_PRESETS: tuple[GaPreset, ...] = get_args(GaPreset)


def foremost(reasons: Iterable[Stopped | None]) -> Stopped | None:
    """Return the reason to tell, if there is any."""
    return min(filter(None, reasons), key=get_args(Stopped).index, default=None)
