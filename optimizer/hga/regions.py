"""Anneals one plan on all threads: each round cuts it anew into regions of whole routes."""

import numpy as np

from optimizer.hga.annealer import Allowance
from optimizer.hga.crew import Cooling, Crew, Job
from optimizer.hga.genome import Genome, Prices, merged
from optimizer.hga.kernels.records import INDEX, Array, Tables

FEWEST_ORDERS, FEWEST_TOURS = 60, 4
FEWEST_ROUNDS = 30


def anneal_by_regions(crew: Crew, genome: Genome, hot: float, until: float) -> Genome:
    """Cool a plan until that fraction of the run is used, and give the best valid plan met."""
    parameters, tables = crew.parameters, crew.model.tables
    orders, prices, began = len(genome.orders), crew.usual_prices, crew.fraction
    best: Genome | None = None
    first_steps = crew.steps_taken
    while crew.steps_left and crew.fraction < until:
        point = (crew.fraction - began) / (until - began)
        left = crew.steps_left * (until - crew.fraction) / (1 - crew.fraction)
        whole = left + crew.steps_taken - first_steps
        steps = min(parameters.round_steps * orders, whole / FEWEST_ROUNDS, left)
        cooling = Cooling(hot, parameters.cold, point, point + (1 - point) * steps / left)
        parts = _split(tables, genome, _region_count(crew, genome), crew.random)
        allowances = _share_vehicles(tables, parts, crew.random)
        outcomes = crew.run(
            [
                Job(
                    genome=part,
                    steps=int(steps / len(parts)) + 1,
                    cooling=cooling,
                    prices=prices,
                    allowance=allowance,
                )
                for part, allowance in zip(parts, allowances, strict=True)
            ]
        )
        genome = merged(outcome.current for outcome in outcomes)
        prices = Prices(*np.exp(np.log([outcome.prices for outcome in outcomes]).mean(axis=0)))
        valid_parts = [outcome.best for outcome in outcomes if outcome.best]
        if len(valid_parts) == len(parts):
            valid = merged(valid_parts)
            best = valid if best is None or valid.beats(best) else best
            crew.offer(best)
    return best or crew.best


def _region_count(crew: Crew, genome: Genome) -> int:
    orders = len(genome.orders)
    wanted = crew.threads * max(1, round(orders / crew.parameters.region_size / crew.threads))
    return max(1, min(wanted, orders // FEWEST_ORDERS, len(genome.tours) // FEWEST_TOURS))


def _split(tables: Tables, genome: Genome, count: int, random: np.random.Generator) -> list[Genome]:
    """Cut between two random orders, again and again, into parts with about as many orders."""
    if count == 1 or len(genome.tours) < 2:
        return [genome]
    one, other = random.choice(genome.visits, 2, replace=False)
    leaning = tables.distances[one] - tables.distances[other]
    sizes = np.array([len(tour.orders) for tour in genome.tours])
    tour_leaning = np.add.reduceat(leaning[genome.visits], np.cumsum(sizes) - sizes) / sizes
    ranked = np.argsort(tour_leaning, kind="stable")
    near_count = count // 2
    cut = int(np.searchsorted(np.cumsum(sizes[ranked]), sizes.sum() * near_count / count))
    cut = min(max(cut, 1), len(ranked) - 1)
    is_near = leaning[genome.absent] < tour_leaning[ranked[cut]]
    near = Genome(tuple(genome.tours[index] for index in ranked[:cut]), genome.absent[is_near])
    far = Genome(tuple(genome.tours[index] for index in ranked[cut:]), genome.absent[~is_near])
    return _split(tables, near, near_count, random) + _split(
        tables, far, count - near_count, random
    )


def _share_vehicles(
    tables: Tables, parts: list[Genome], random: np.random.Generator
) -> list[Allowance]:
    """Each part keeps the vehicles that it has, and the idle ones are dealt out at random."""
    kinds, odds = len(tables.vehicles), np.full(len(parts), 1 / len(parts))
    used: Array = np.array(
        [np.bincount([tour.vehicle for tour in part.tours], minlength=kinds) for part in parts],
        INDEX,
    )
    counts = used + random.multinomial(tables.vehicles["count"] - used.sum(axis=0), odds).T
    internal = used[:, tables.vehicles["is_closed"]].sum(axis=1)
    internal += random.multinomial(tables.facts["internal_cap"] - internal.sum(), odds)
    return [Allowance(*share) for share in zip(counts, internal.tolist(), strict=True)]
