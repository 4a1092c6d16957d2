"""Loads the kernels from the cache, or compiles them, before the clock matters."""

import numpy as np

from optimizer.hga.annealer import Annealer
from optimizer.hga.kernels.records import Climate
from optimizer.hga.model import Model
from optimizer.hga.parameters import Parameters
from optimizer.hga.route_pool import RoutePool
from optimizer.hga.seeding import sketch
from optimizer.jit import rehearsal
from optimizer.problem import Depot, Order, Problem, Vehicle

SMALLEST_PROBLEM = Problem(
    depots=(Depot(id="depot", x=0, y=0),),
    orders=(Order(id="order", x=1, y=0, demand=(1,)),),
    vehicles=(Vehicle(id="van", fleet="internal", capacity=(1,)),),
)


@rehearsal
def warm_up() -> None:
    model, parameters = Model(SMALLEST_PROBLEM), Parameters()
    annealer = Annealer(model.tables, parameters.step)
    first = sketch(model, parameters.weights, np.random.default_rng(0))
    annealer.start(first, seed=0, place_absent=False)
    annealer.anneal(0, Climate(0.0, 1.0, 1.0, 0.0, 0.0))
    RoutePool(model.tables).core([annealer.current()], size=1)
