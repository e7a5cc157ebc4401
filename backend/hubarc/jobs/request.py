"""What a run is asked to do. It is stored whole, so that the run can be repeated."""

from dataclasses import fields
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from hubarc.choices import GaPreset, Method, Model
from hubarc.problem import Parameters
from hubarc.solvers.control import MethodOptions
from hubarc.store.instances import MAX_NAME_LENGTH
from hubarc.studies.kinds import KINDS, StudyKind

Kind = Literal["solve", StudyKind]


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("Give a number, not true or false")
    return value


def _as_name(text: str) -> str:
    if "\0" in text or not text.strip():
        raise ValueError("Give some text, with no NUL character in it")
    return text.strip()


Count = Annotated[int, BeforeValidator(_not_a_flag)]
Number = Annotated[float, BeforeValidator(_not_a_flag)]
# The same as a tuple's own schema, without the `prefixItems` that some OpenAPI tools trip on.
_PAIR_SCHEMA = {"type": "array", "items": {"type": "string"}, "minItems": 2, "maxItems": 2}
IdPair = Annotated[tuple[str, str], WithJsonSchema(_PAIR_SCHEMA)]
Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH), AfterValidator(_as_name)]


class RunRequest(BaseModel):
    """A run. Only `instance_id`, `hubs`, `arcs` and `alpha` are required."""

    # A misspelt field would otherwise be dropped, and another question answered.
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    instance_id: str
    scenario_set_id: str | None = Field(
        None, description="Left out: the instance's first set. Null: none, if the model allows."
    )
    name: Name | None = None
    kind: Kind = "solve"
    study: dict[str, Any] | None = Field(
        None, description="The options of a kind other than solve."
    )

    model: Model = "deterministic"
    hubs: Count = Field(description="At most this many hubs.", examples=[4])
    arcs: Count = Field(description="Exactly this many arcs.", examples=[2])
    alpha: Number = Field(description="What distance on an arc counts, 0 to 1.", examples=[0.2])
    collection: Number = 1.0
    distribution: Number = 1.0
    unit_cost: Number = 1.0
    self_flows: bool = False
    open: list[str] = []
    closed: list[str] = []
    open_arcs: list[IdPair] = []
    closed_arcs: list[IdPair] = []
    relative_regret: bool = False
    scenario_regrets: bool | None = Field(
        None, description="Solve each scenario alone too. Default: all models but deterministic."
    )

    method: Method = "auto"
    time_limit: Number | None = Field(None, description="Seconds. Default: the server's.")
    seed: Count = 0
    warm_start: bool = True
    reduce: bool = True
    ga_preset: GaPreset = "default"
    population: Count | None = None
    generations: Count | None = None
    crossover: Number | None = None
    mutation: Number | None = None

    def parameters(self) -> Parameters:
        """Return the problem's parameters, or raise `InputError`."""
        return Parameters(**{each.name: getattr(self, each.name) for each in fields(Parameters)})

    def options(self) -> MethodOptions:
        """Return the method's options, or raise `InputError`."""
        given = {each.name: getattr(self, each.name) for each in fields(MethodOptions)}
        return MethodOptions(**given)

    def has_parts(self) -> bool:
        """Tell whether other workers may find something to do for this run."""
        if self.kind != "solve":
            return KINDS[self.kind].assist is not None
        by_default = self.scenario_regrets is None and self.model != "deterministic"
        wants_optima = self.model == "regret" or self.scenario_regrets or by_default
        return self.scenario_set_id is not None and bool(wants_optima)
