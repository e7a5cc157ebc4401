"""The load planner: annealing for the plan, prices for the bound, and HiGHS to prove small ones.

Numba and HiGHS are slow to import, so that waits for the first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
