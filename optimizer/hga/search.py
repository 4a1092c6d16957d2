"""The main loop: found a population, breed it, and polish the best plan."""

from collections.abc import Sequence
from contextlib import closing

from optimizer.control import Control
from optimizer.hga.annealer import FORBIDDING
from optimizer.hga.crew import Cooling, Crew, Job
from optimizer.hga.crossover import cross
from optimizer.hga.genome import Genome
from optimizer.hga.model import Model
from optimizer.hga.parameters import Parameters
from optimizer.hga.population import Population
from optimizer.hga.regions import anneal_by_regions
from optimizer.hga.seeding import sketch
from optimizer.hga.warmup import warm_up
from optimizer.plan import Route
from optimizer.problem import Problem

PILOT_STEPS = 1000
POLISH_FROM = 0.99
POLISH_STEPS = 30  # per order
FROZEN = 1e-12
LEAST_PATIENCE = 20_000


def search(
    problem: Problem,
    control: Control,
    seed: int,
    threads: int,
    start: Sequence[Route] = (),
    parameters: Parameters | None = None,
) -> list[Route]:
    if not problem.orders or not problem.usable_vehicles:
        return []
    warm_up(control)
    model = Model(problem)
    if not len(model.servable):
        return []
    with closing(Crew(model, parameters or Parameters(), control, seed, threads)) as crew:
        first = _first_plan(crew)
        crew.calibrate(first)
        given = crew.complete(model.genome(start)) if start else None
        crew.report(force=True)
        _evolve(crew, first, given)
        _polish(crew)
        crew.report(force=True)
        return model.routes(crew.best)


def _evolve(crew: Crew, first: Genome, given: Genome | None) -> None:
    parameters, orders = crew.parameters, len(crew.model.servable)
    pilot = min(PILOT_STEPS, crew.steps_left // 100)
    crew.run([_job(crew, first, pilot, parameters.hot)] * crew.threads)
    founder_steps = int(parameters.founder_steps * orders)
    affordable = int(crew.steps_left * parameters.founder_share / founder_steps)
    if affordable < parameters.smallest_population:
        hot = parameters.warm if given is crew.best else parameters.hot
        anneal_by_regions(crew, crew.best, hot, until=POLISH_FROM)
        return

    size = min(affordable, parameters.largest_population)
    population = Population(size, len(crew.model.orders))
    if given is not None:
        population.add(given, 0)
    patience = LEAST_PATIENCE + parameters.patience * orders**2
    founded = 0
    while crew.steps_left and crew.fraction < POLISH_FROM:
        if crew.steps_taken - crew.steps_at_best > patience:
            return
        if founded < size or len(population.members) < 2:
            jobs = [
                _job(crew, _first_plan(crew), founder_steps, parameters.hot)
                for _ in range(crew.threads)
            ]
            founded += len(jobs)
        else:
            jobs = [_child_job(crew, population) for _ in range(crew.threads)]
        for outcome in crew.run(jobs):
            if outcome.best is not None:
                population.add(outcome.best, parameters.spacing * (1 - crew.fraction))


def _first_plan(crew: Crew) -> Genome:
    return crew.complete(sketch(crew.model, crew.parameters.weights, crew.random))


def _job(crew: Crew, genome: Genome, steps: int, hot: float) -> Job:
    cooling = Cooling(hot, crew.parameters.cold)
    return Job(genome=genome, steps=steps, cooling=cooling, prices=crew.usual_prices)


def _child_job(crew: Crew, population: Population) -> Job:
    parameters = crew.parameters
    host, donor = population.parents(crew.random)
    child = cross(crew.model.tables, host, donor, crew.random)
    return Job(
        genome=child.genome,
        steps=int(parameters.child_steps * len(child.changed)),
        cooling=Cooling(parameters.warm, parameters.cold),
        prices=host.prices or crew.usual_prices,
        focus=child.changed,
        place_absent=True,
    )


def _polish(crew: Crew) -> None:
    """Take only gains, however small, then offer every idle vehicle to the orders left out."""
    steps = POLISH_STEPS * len(crew.model.servable)
    cooling = Cooling(FROZEN, FROZEN, begin=1)
    crew.run([Job(genome=crew.best, steps=steps, cooling=cooling, prices=FORBIDDING)])
    if len(crew.best.absent):
        crew.complete(crew.best)
