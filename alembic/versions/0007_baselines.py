"""Which run is today's network, and the copy of it that each run is measured against."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from hubarc import json_text

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    """Until now the newest given network was today's. Keep the savings that it showed."""
    op.add_column("runs", sa.Column("is_today", sa.Boolean))
    op.add_column("runs", sa.Column("baseline", sa.Text))
    database = op.get_bind()
    given = sa.text(
        "SELECT instance_id, id, name FROM runs WHERE kind = 'evaluate' AND summary IS NOT NULL "
        "AND id IN (SELECT run_id FROM run_results) ORDER BY created_at, id"
    )
    result_of = sa.text("SELECT result FROM run_results WHERE run_id = :id")
    choose = sa.text("UPDATE runs SET is_today = :yes WHERE id = :id")
    pin = sa.text("UPDATE runs SET baseline = :copy WHERE instance_id = :owner AND id != :id")
    newest = {owner: (run_id, name) for owner, run_id, name in database.execute(given)}
    for owner, (run_id, name) in newest.items():
        result = json_text.loads(database.execute(result_of, {"id": run_id}).scalar_one())
        copy = json_text.dumps({"name": name, "run_id": run_id} | _network(result))
        database.execute(choose, {"id": run_id, "yes": True})
        database.execute(pin, {"id": run_id, "owner": owner, "copy": copy})


def _network(result: dict[str, Any]) -> dict[str, Any]:
    if not (allocation := result.get("allocation")):
        return {"hubs": result["hubs"], "arcs": result["arcs"]}
    others = [row["allocation"] for row in result["scenarios"] if row["allocation"] != allocation]
    return {"hubs": result["hubs"], "allocation": allocation, "other_allocations": others}
