"""The largest input that hubarc accepts."""

MAX_NODES = 1_000
MAX_ARCS = MAX_NODES * (MAX_NODES - 1) // 2
MAX_SCENARIOS = 200
MAX_FLOW_CELLS = 50_000_000
MAX_FACTOR = 1e6
# Products and sums of values up to this size stay far from float64's overflow.
MAX_VALUE = 1e15
