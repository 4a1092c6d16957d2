"""Loads the kernels from the cache, or compiles them, before the clock matters."""

import threading
import time

import numpy as np
from numba.core import event

from optimizer.control import Control, Progress
from optimizer.hga.annealer import Annealer
from optimizer.hga.kernels.records import Climate
from optimizer.hga.model import Model
from optimizer.hga.parameters import Parameters
from optimizer.hga.route_pool import RoutePool
from optimizer.hga.seeding import sketch
from optimizer.problem import Depot, Order, Problem, Vehicle

_is_warm = threading.Event()


class _Announcer(event.Listener):  # type: ignore[misc]
    """Reports as each kernel starts to compile. Loading from the cache raises no such event."""

    def __init__(self, control: Control) -> None:
        self._control = control

    def on_start(self, event: event.Event) -> None:
        self._control.report(Progress(stage="compiling"))

    def on_end(self, event: event.Event) -> None:
        pass


def warm_up(control: Control) -> None:
    if _is_warm.is_set():
        return
    started = time.perf_counter()
    problem = Problem(
        depots=(Depot(id="depot", x=0, y=0),),
        orders=(Order(id="order", x=1, y=0, demand=(1,)),),
        vehicles=(Vehicle(id="van", fleet="internal", capacity=(1,)),),
    )
    parameters = Parameters()
    with event.install_listener("numba:compile", _Announcer(control)):
        model = Model(problem)
        annealer = Annealer(model.tables, parameters.step)
        first = sketch(model, parameters.weights, np.random.default_rng(0))
        annealer.start(first, seed=0, place_absent=False)
        annealer.anneal(0, Climate(0.0, 1.0, 1.0, 0.0, 0.0))
        genome = annealer.current()
        RoutePool(model.tables).core([genome], size=1)
    _is_warm.set()
    control.discount(time.perf_counter() - started)
