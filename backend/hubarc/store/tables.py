"""The tables. What is large is deferred or has its own table, so that lists never read it."""

import re
import secrets
from datetime import datetime
from typing import Any, ClassVar, Literal, get_args

from sqlalchemy import Double, ForeignKey, Index, LargeBinary, MetaData, String, Text
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, validates

from hubarc.store.columns import JsonText, UtcDateTime, utc_now

RunState = Literal["queued", "running", "done", "failed", "cancelled"]
WorkerState = Literal["starting", "compiling", "idle", "busy"]
Json = dict[str, Any]

RUN_STATES: tuple[RunState, ...] = get_args(RunState)
UNFINISHED: tuple[RunState, ...] = ("queued", "running")

_ID = String(32)


def new_id() -> str:
    """Return an id that no other record has."""
    return secrets.token_hex(10)


def is_id(text: str) -> bool:
    """Tell whether text could be an id. Postgres raises an error on some text that could not."""
    return re.fullmatch(r"[0-9a-f]{1,32}", text) is not None


class Base(DeclarativeBase):
    """Every table. Constraints have names so that a migration can find them."""

    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        float: Double,
        bytes: LargeBinary,
        datetime: UtcDateTime,
        Json: JsonText,
        list[Json]: JsonText,
        list[str]: JsonText,
    }


class Named(Base):
    """A record that people list, search and rename."""

    __abstract__ = True

    id: Mapped[str] = mapped_column(_ID, primary_key=True, default=new_id)
    name: Mapped[str]
    # SQLite folds the case of ASCII letters only, so searches use this copy.
    folded_name: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=utc_now)

    @validates("name")
    def _fold(self, _: str, name: str) -> str:
        self.folded_name = name.casefold()
        return name


def _owner(table: str, **options: Any) -> Any:
    return mapped_column(_ID, ForeignKey(f"{table}.id", ondelete="CASCADE"), **options)


class InstanceRow(Named):
    """An instance. Where no flows were given, `flows` is the mean of the scenarios that were.

    `flow_range` has the totals of the `low` and the `high` flows, for lists.
    """

    __tablename__ = "instances"
    __table_args__ = (Index(None, "created_at", "id"),)

    node_count: Mapped[int]
    candidate_count: Mapped[int]
    coordinates: Mapped[str]
    units: Mapped[Json]
    straight_lines: Mapped[Json | None]
    span_days: Mapped[float | None]
    warnings: Mapped[list[str] | None]
    vehicles: Mapped[list[Json] | None]
    flows_given: Mapped[bool]
    flow_range: Mapped[Json | None]
    nodes: Mapped[list[Json]] = mapped_column(deferred=True, deferred_group="data")
    flows: Mapped[bytes] = mapped_column(deferred=True, deferred_group="data")
    distances: Mapped[bytes | None] = mapped_column(deferred=True, deferred_group="data")
    hours: Mapped[bytes | None] = mapped_column(deferred=True, deferred_group="data")
    flows_low: Mapped[bytes | None] = mapped_column(deferred=True, deferred_group="data")
    flows_high: Mapped[bytes | None] = mapped_column(deferred=True, deferred_group="data")


class ScenarioSetRow(Named):
    """A scenario set. `origin` says what was asked for, and `recipe` is the set's own.

    `scenarios` has names and probabilities, and those conditions that are not the usual ones.
    """

    __tablename__ = "scenario_sets"
    __table_args__ = (Index(None, "instance_id", "created_at"),)

    instance_id: Mapped[str] = _owner("instances")
    origin: Mapped[Json]
    scenarios: Mapped[list[Json]]
    recipe: Mapped[Json | None] = mapped_column(deferred=True)


class ScenarioFlowsRow(Base):
    """One scenario's matrices. A whole set in one value could pass Postgres's limit."""

    __tablename__ = "scenario_flows"

    scenario_set_id: Mapped[str] = _owner("scenario_sets", primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    flows: Mapped[bytes]
    distances: Mapped[bytes | None]


class RunRow(Named):
    """A run. `holder` names the attempt that may write to it, and changes with each attempt.

    At most one run of an instance `is_today`. `baseline` is a copy of the network that its savings
    are measured against.
    """

    __tablename__ = "runs"
    __table_args__ = (
        Index(None, "created_at", "id"),
        Index(None, "state", "created_at", "id"),
        Index(None, "kind", "created_at", "id"),
        Index(None, "instance_id", "created_at", "id"),
        Index(None, "scenario_set_id", "created_at", "id"),
    )

    instance_id: Mapped[str] = _owner("instances")
    scenario_set_id: Mapped[str | None] = _owner("scenario_sets")
    kind: Mapped[str]
    state: Mapped[RunState] = mapped_column(Text, default="queued")
    cancel_requested: Mapped[bool] = mapped_column(default=False)
    attempts: Mapped[int] = mapped_column(default=0)
    holder: Mapped[str | None] = mapped_column(_ID)
    # On the database's clock: when it was queued, or its holder's last heartbeat.
    touched: Mapped[float]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    idempotency_key: Mapped[str | None] = mapped_column(unique=True)
    fingerprint: Mapped[str | None]
    error: Mapped[str | None]
    request: Mapped[Json]
    summary: Mapped[Json | None]
    is_today: Mapped[bool | None]
    baseline: Mapped[Json | None]


class ProgressRow(Base):
    """How far a run has come, and the best network so far, by node position."""

    __tablename__ = "run_progress"

    run_id: Mapped[str] = _owner("runs", primary_key=True)
    progress: Mapped[Json]
    plan: Mapped[list[Json] | None]


class ResultRow(Base):
    """A run's result. The key makes a second one impossible."""

    __tablename__ = "run_results"

    run_id: Mapped[str] = _owner("runs", primary_key=True)
    result: Mapped[Json]


class PartRow(Base):
    """A part of a run, such as a scenario's optimum: finished, or claimed by `holder`."""

    __tablename__ = "parts"

    key: Mapped[str] = mapped_column(primary_key=True)
    instance_id: Mapped[str] = _owner("instances", index=True)
    holder: Mapped[str | None] = mapped_column(_ID, index=True)
    touched: Mapped[float]
    value: Mapped[Json | None]


class WorkerRow(Base):
    """A worker or an embedded runner, and its last heartbeat."""

    __tablename__ = "workers"

    id: Mapped[str] = mapped_column(_ID, primary_key=True)
    name: Mapped[str]
    state: Mapped[WorkerState] = mapped_column(Text)
    threads: Mapped[int]
    run_id: Mapped[str | None] = mapped_column(_ID)
    touched: Mapped[float]
