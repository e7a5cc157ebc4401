"""Runs that were asked for while the places' capacities were not planned for."""

import sqlalchemy as sa
from alembic import op

from hubarc import json_text

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    """Have those runs set capacities aside, so that they show and repeat as before."""
    database = op.get_bind()
    having = sa.text("""SELECT id, nodes FROM instances WHERE nodes LIKE '%"capacity"%'""")
    of_instance = sa.text("SELECT id, request FROM runs WHERE instance_id = :id")
    change = sa.text("UPDATE runs SET request = :request WHERE id = :id")
    for instance_id, nodes in database.execute(having).all():
        if all(node.get("capacity") is None for node in json_text.loads(nodes)):
            continue
        for run_id, stored in database.execute(of_instance, {"id": instance_id}).all():
            request = {"capacity_counts": "none"} | json_text.loads(stored)
            database.execute(change, {"id": run_id, "request": json_text.dumps(request)})
