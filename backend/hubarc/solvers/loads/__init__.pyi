from .planner import PLANNING as PLANNING
from .planner import Planned as Planned
from .planner import all_direct as all_direct
from .planner import plan as plan
from .planner import sketch as sketch
from .planner import warm_up as warm_up
