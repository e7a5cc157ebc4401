"""What a run is asked to do. It is stored whole, so that the run can be repeated."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    create_model,
    model_validator,
)

from hubarc.choices import Method
from hubarc.problem import Instance, Vehicle
from hubarc.problem.fleet import settle
from hubarc.problem.fleet_settings import FACTORS, FLEET_KEYS, FLEET_SETTINGS, UNUSED_ALPHA, Fleet
from hubarc.problem.parameters import SETTINGS, Parameters
from hubarc.problem.settings import Setting
from hubarc.solvers.control import Control
from hubarc.solvers.options import METHOD_OPTIONS, MethodOptions
from hubarc.solving.run import wants_optima
from hubarc.store.instances import MAX_NAME_LENGTH
from hubarc.studies.kinds import KINDS, Kind, work_of
from hubarc.studies.sweeps import stand_in
from hubarc.studies.work import Work

Body = TypeVar("Body", bound=BaseModel)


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
_SHAPES = {
    "count": Count,
    "number": Number,
    "places": list[str],
    "arcs": list[IdPair],
    "ties": list[IdPair],
}


def with_settings(settings: Mapping[str, Setting]) -> Callable[[type[Body]], type[Body]]:
    """Add these settings to a request's body. Their own class checks the limits, in its words."""

    def field_of(setting: Setting) -> tuple[Any, Any]:
        shape: Any = _SHAPES.get(setting.kind, setting.type)
        default = None if setting.is_required else [] if setting.default == () else setting.default
        limits = {"minimum": setting.low, "maximum": setting.high} if setting.is_numeric else None
        words: Any = {"title": setting.label, "description": setting.help}
        field = Field(default, json_schema_extra=limits, **words)  # type: ignore[arg-type]
        return shape | None if default is None else shape, field

    added: dict[str, Any] = {name: field_of(setting) for name, setting in settings.items()}
    return lambda body: create_model(
        body.__name__, __base__=body, __doc__=body.__doc__, __module__=body.__module__, **added
    )


def _with_fleet_in_study(given: dict[str, Any]) -> dict[str, Any]:
    """A load plan's vehicles are among its options, but may be given where other runs have them."""
    study, rest = dict(given.get("study") or {}), dict(given)
    for name in FLEET_KEYS:
        value = rest.get(name)
        rest |= {name: getattr(Fleet(), name)} if name in rest else {}
        if (
            value not in (None, [], getattr(Fleet(), name))
            and study.setdefault(name, value) != value
        ):
            raise ValueError(f"Give {name} once: in 'study' or beside it")
    return rest | {"study": study}


@with_settings(SETTINGS | FLEET_SETTINGS | METHOD_OPTIONS)
class RunRequest(BaseModel):
    """A run. It needs `instance_id`, and either `alpha` or vehicles, its own or the instance's."""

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

    vehicles: list[Vehicle] = Field(
        [], description="They set the factors that are left out. Without alpha: the instance's."
    )
    scenario_regrets: bool | None = Field(
        None,
        description="Solve each scenario alone too. Default: for base-case, regret and stochastic.",
    )

    method: Method = "auto"
    time_limit: Number | None = Field(None, description="Seconds. Default: the server's.")
    seed: Count = 0

    @model_validator(mode="before")
    @classmethod
    def _completed(cls, given: Any) -> Any:
        """A sweep needs no value of its own setting, and a check's answer can be posted whole.

        A given network's allocation makes the setting single, unless that is given too.
        """
        if not isinstance(given, dict):
            return given
        if cls is RunRequest and isinstance(given.get("notes"), list):
            given = {name: value for name, value in given.items() if name != "notes"}
        if given.get("kind") == "trucks" and isinstance(given.get("study") or {}, dict):
            return _with_fleet_in_study(given)
        kind, study = given.get("kind"), given.get("study")
        if kind == "sweep" and isinstance(study, dict) and study.get("over") == "alpha":
            return {"alpha": stand_in("alpha")} | given
        if kind == "evaluate" and isinstance(study, dict) and study.get("allocation"):
            return {"allocation": "single"} | given
        return given

    def parameters(self) -> Parameters:
        """Return the problem's parameters, or raise `InputError`."""
        given = {name: getattr(self, name) for name in SETTINGS}
        if self.kind == "trucks" and given["alpha"] is None:
            given["alpha"] = UNUSED_ALPHA
        return Parameters(**given)

    def fleet(self) -> Fleet | None:
        """Return the vehicles that set the factors of a request that is `settled`, if any did."""
        return self._asked_fleet() if self.vehicles else None

    def settled(self, instance: Instance) -> Self:
        """Return the request with the factors that its vehicles set, and with those vehicles."""
        if self.kind == "trucks":
            return self.model_copy(update={"alpha": None})
        names = (name for name in SETTINGS if name in self.model_fields_set or name not in FACTORS)
        given = {name: getattr(self, name) for name in names}
        settings, fleet = settle(instance, given, self._asked_fleet())
        return self.model_copy(
            update=settings | {"vehicles": list(fleet.vehicles if fleet else ())}
        )

    def _asked_fleet(self) -> Fleet:
        return Fleet(**{name: getattr(self, name) for name in FLEET_KEYS})

    def options(self) -> MethodOptions:
        """Return the method's options, or raise `InputError`."""
        return MethodOptions(**{name: getattr(self, name) for name in METHOD_OPTIONS})

    def work(self, instance: Instance, **steering: Any) -> Work[Any]:
        """Return the work that is asked for. The keywords are those of `Control`."""
        control = Control(seed=self.seed, options=self.options(), **steering)
        task = (instance, self.parameters(), self.method, control)
        return work_of(self.kind, *task, self.study, self.scenario_regrets)

    def has_parts(self) -> bool:
        """Tell whether other workers may find something to do for this run."""
        if self.kind != "solve":
            return KINDS[self.kind].is_shared
        has_scenarios = self.scenario_set_id is not None
        return has_scenarios and wants_optima(self.parameters(), self.scenario_regrets)
