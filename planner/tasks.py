"""What workers run. Queued tasks refer to these names, so they do not change."""

from optimizer.control import Control
from planner.demo.history import plan_demo_day
from planner.services.running import run_plan
from planner.services.studies import study_a_day
from planner.travel.geocoding import geocode

__all__ = ["geocode", "plan_demo_day", "run_plan", "study_a_day", "warm_up"]


def warm_up() -> None:
    """Compile the solvers before the first dispatcher needs it."""
    from optimizer.classic import search
    from optimizer.exact import warmup

    for compile_kernels in (warmup.warm_up, search.warm_up):
        compile_kernels(Control(seconds=None, iterations=0))
