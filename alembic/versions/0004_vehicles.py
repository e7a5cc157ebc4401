"""An instance's types of vehicle."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    """Add the column. The instances that are there have no vehicles."""
    op.add_column("instances", sa.Column("vehicles", sa.Text))
