"""Low and high flows, a scenario's own distances, and how a set was made."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    """Add the columns. The sets that are there have no recipe, and so are studied as before."""
    op.add_column("instances", sa.Column("flow_range", sa.Text))
    op.add_column("instances", sa.Column("flows_low", sa.LargeBinary))
    op.add_column("instances", sa.Column("flows_high", sa.LargeBinary))
    op.add_column("scenario_sets", sa.Column("recipe", sa.Text))
    op.add_column("scenario_flows", sa.Column("distances", sa.LargeBinary))
