"""A population of one, for days too large to breed in the time: threads share out its regions."""

import numpy as np

from optimizer.hga.crew import Crew
from optimizer.hga.genome import Genome, Prices, merged
from optimizer.hga.jobs import COLD, Job
from optimizer.hga.regions import share_vehicles, split

FEWEST_ORDERS, FEWEST_TOURS = 60, 4
FEWEST_ROUNDS = 30


def cool_by_regions(crew: Crew, begin: float, until: float) -> None:
    """Cool the best plan until that fraction of the run is used, cutting it anew each round."""
    budget, genome, prices = crew.budget, crew.best, None
    began, first_step = budget.fraction, budget.steps_taken
    while budget.steps_left and budget.fraction < until:
        point = begin + (COLD - begin) * (budget.fraction - began) / (until - began)
        left = budget.steps_left * (until - budget.fraction) / (1 - budget.fraction)
        whole = left + budget.steps_taken - first_step
        steps = min(crew.parameters.round_steps * len(genome.orders), whole / FEWEST_ROUNDS, left)
        parts = _cut(crew, genome, crew.parameters.region_size)
        allowances = share_vehicles(crew.model.tables, parts, crew.random)
        outcomes = crew.run(
            [
                Job(
                    genome=part,
                    steps=int(steps / len(parts)) + 1,
                    begin=point,
                    end=point + (COLD - point) * steps / left,
                    prices=prices,
                    allowance=allowance,
                )
                for part, allowance in zip(parts, allowances, strict=True)
            ]
        )
        genome = merged(outcome.current for outcome in outcomes)
        prices = Prices(*np.exp(np.log([each.current.prices for each in outcomes]).mean(axis=0)))
        valid_parts = [outcome.best for outcome in outcomes if outcome.best]
        if len(valid_parts) == len(parts):
            crew.offer(merged(valid_parts))


def rework_regions(crew: Crew, until: float) -> None:
    budget, parameters = crew.budget, crew.parameters
    while budget.steps_left and budget.fraction < until:
        parts = _cut(crew, crew.best, parameters.rework_size)
        allowances = share_vehicles(crew.model.tables, parts, crew.random)
        outcomes = crew.run(
            [
                Job(
                    genome=part,
                    steps=int(parameters.rework_steps * len(part.orders)),
                    begin=parameters.rework_begin,
                    allowance=allowance,
                )
                for part, allowance in zip(parts, allowances, strict=True)
            ]
        )
        crew.offer(merged(outcome.best for outcome in outcomes))


def _cut(crew: Crew, genome: Genome, size: int) -> list[Genome]:
    orders = len(genome.orders)
    wanted = crew.threads * max(1, round(orders / size / crew.threads))
    count = max(1, min(wanted, orders // FEWEST_ORDERS, len(genome.tours) // FEWEST_TOURS))
    return split(crew.model.tables, genome, count, crew.random)
