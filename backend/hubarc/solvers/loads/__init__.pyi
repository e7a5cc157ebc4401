from .best import PLANNING as PLANNING
from .best import Planned as Planned
from .direct import all_direct as all_direct
from .planner import plan as plan
from .planner import sketch as sketch
from .planner import warm_up as warm_up
