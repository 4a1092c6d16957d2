"""What workers run. Queued tasks refer to these names, so they do not change."""

from optimizer.control import Control
from planner.services.running import run_plan
from planner.travel.geocoding import geocode

__all__ = ["geocode", "run_plan", "warm_up"]


def warm_up() -> None:
    """Compile the solvers before the first dispatcher needs it."""
    from optimizer.classic import search
    from optimizer.exact import warmup

    for compile_kernels in (warmup.warm_up, search.warm_up):
        compile_kernels(Control(seconds=None, iterations=0))
