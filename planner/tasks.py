"""What workers run. Queued tasks refer to these names, so they do not change."""

from optimizer.control import Control
from planner.services.running import run_plan

__all__ = ["run_plan", "warm_up"]


def warm_up() -> None:
    """Compile the solver before the first dispatcher needs it."""
    from optimizer.hga import warmup

    warmup.warm_up(Control(seconds=None, iterations=0))
