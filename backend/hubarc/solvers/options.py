"""The settings that only some methods read. The command imports this at once, so it is light."""

from dataclasses import dataclass

from hubarc.choices import GaPreset
from hubarc.problem.settings import check_settings, setting, settings_of

PATHS, GENETIC = "mip and cpsat", "ga"


@dataclass(frozen=True)
class MethodOptions:
    """A genetic setting of None takes the paper's Table 5."""

    warm_start: bool = setting(
        "Warm start", "Start from the local search's network.", PATHS, default=True
    )
    reduce: bool = setting(
        "Reductions", "Drop the hubs and trunk lines that a bound rules out.", PATHS, default=True
    )
    ga_preset: GaPreset = setting(
        "Preset", "The paper's leaves out elitism and local improvement.", GENETIC,
        default="default",
        choice_labels=(
            "Default: with elitism and local improvement", "Paper: only the published operators",
        ),
    )  # fmt: skip
    population: int | None = setting(
        "Population", "Networks in each generation.", GENETIC, default=None, low=2, high=10_000
    )
    generations: int | None = setting(
        "Generations", "Rounds of breeding.", GENETIC, default=None, low=1, high=1_000_000,
        phrase="the number of generations",
    )  # fmt: skip
    crossover: float | None = setting(
        "Crossover", "The chance that two parents mix.", GENETIC, default=None, high=1,
        phrase="the crossover probability",
    )  # fmt: skip
    mutation: float | None = setting(
        "Mutation", "The chance that a hub is replaced.", GENETIC, default=None, high=1,
        phrase="the mutation probability",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_settings(self)


METHOD_OPTIONS = settings_of(MethodOptions)
