"""Instances, scenario sets, runs, their reusable parts, and workers."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.String(32)
_MOMENT = sa.DateTime(timezone=True)


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _named() -> list[sa.Column[Any]]:
    return [
        sa.Column("id", _ID, primary_key=True),
        _required("name", sa.Text),
        _required("folded_name", sa.Text),
        _required("created_at", _MOMENT),
    ]


def _owner(name: str, table: str, nullable: bool = False, **options: Any) -> sa.Column[Any]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, _ID, key, nullable=nullable, **options)


def _index(table: str, *columns: str) -> None:
    op.create_index("_".join(["ix", table, *columns]), table, list(columns))


def upgrade() -> None:
    """Make the tables."""
    op.create_table(
        "instances",
        *_named(),
        _required("node_count", sa.Integer),
        _required("candidate_count", sa.Integer),
        _required("coordinates", sa.Text),
        _required("units", sa.Text),
        _required("flows_given", sa.Boolean),
        _required("nodes", sa.Text),
        _required("flows", sa.LargeBinary),
        sa.Column("distances", sa.LargeBinary),
    )
    _index("instances", "created_at", "id")

    op.create_table(
        "scenario_sets",
        *_named(),
        _owner("instance_id", "instances"),
        _required("origin", sa.Text),
        _required("scenarios", sa.Text),
    )
    _index("scenario_sets", "instance_id", "created_at")
    op.create_table(
        "scenario_flows",
        _owner("scenario_set_id", "scenario_sets", primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        _required("flows", sa.LargeBinary),
    )

    op.create_table(
        "runs",
        *_named(),
        _owner("instance_id", "instances"),
        _owner("scenario_set_id", "scenario_sets", nullable=True),
        _required("kind", sa.Text),
        _required("state", sa.Text),
        _required("cancel_requested", sa.Boolean),
        _required("attempts", sa.Integer),
        sa.Column("holder", _ID),
        _required("touched", sa.Double),
        sa.Column("started_at", _MOMENT),
        sa.Column("finished_at", _MOMENT),
        sa.Column("idempotency_key", sa.Text, unique=True),
        sa.Column("fingerprint", sa.Text),
        sa.Column("error", sa.Text),
        _required("request", sa.Text),
        sa.Column("summary", sa.Text),
    )
    _index("runs", "created_at", "id")
    for column in ("state", "kind", "instance_id", "scenario_set_id"):
        _index("runs", column, "created_at", "id")
    op.create_table(
        "run_progress",
        _owner("run_id", "runs", primary_key=True),
        _required("progress", sa.Text),
        sa.Column("plan", sa.Text),
    )
    op.create_table(
        "run_results", _owner("run_id", "runs", primary_key=True), _required("result", sa.Text)
    )

    op.create_table(
        "parts",
        sa.Column("key", sa.Text, primary_key=True),
        _owner("instance_id", "instances"),
        sa.Column("holder", _ID),
        _required("touched", sa.Double),
        sa.Column("value", sa.Text),
    )
    _index("parts", "instance_id")
    _index("parts", "holder")

    op.create_table(
        "workers",
        sa.Column("id", _ID, primary_key=True),
        _required("name", sa.Text),
        _required("state", sa.Text),
        _required("threads", sa.Integer),
        sa.Column("run_id", _ID),
        _required("touched", sa.Double),
    )
