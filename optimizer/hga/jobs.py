"""A job is one stretch of annealing. It carries all that it needs, so any thread can take it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optimizer.hga.annealer import Allowance, Sieve
from optimizer.hga.columns import Columns
from optimizer.hga.genome import Genome, Prices
from optimizer.hga.kernels.records import Array, Climate, Tables
from optimizer.hga.parameters import Parameters

# Points on the scale of cooling. Past the cold end, only gains are accepted.
HOT, COLD, FROZEN = 0.0, 1.0, 6.0
SPACING_RANK = 4
# A price moves slowly enough for a sweep over the orders to answer it, unless the cooling is so
# short that it could then not cross its range.
SWEEP_SPEED, COOLING_SPEED, FASTEST, MENDING_SPEED = 0.1, 400, 0.1, 0.2
EARLY_REPAIR_RATE, LATE_REPAIR_RATE, MENDING_REPAIR_RATE = 0.01, 0.05, 0.7


@dataclass(frozen=True, kw_only=True)
class Job:
    genome: Genome
    steps: int
    begin: float = HOT
    end: float = COLD
    prices: Prices | None = None
    focus: Array | None = None  # the orders at which steps start, if not all
    allowance: Allowance | None = None  # set where the genome is a part of a plan
    place_absent: bool = False
    is_strict: bool = False  # break no rule, not even for a moment
    is_lenient: bool = False  # keep prices low while it is hot, which suits long coolings
    must_mend: bool = False  # raise the prices of broken rules fast
    sieve: Sieve | None = None


class Outcome(NamedTuple):
    best: Genome | None
    current: Genome
    prices: Prices
    steps: int
    crop: Columns


class Scale(NamedTuple):
    """Temperatures and prices in the problem's own money."""

    hot: float
    cold: float
    prices: Prices

    @classmethod
    def of(cls, tables: Tables, first: Genome, parameters: Parameters) -> "Scale":
        """Heat has to move whole orders between routes, and cold to settle single legs."""
        facts, near = tables.facts, tables.neighbours[:, :SPACING_RANK][:, -1]
        distance = first.distance or float(facts["longest_leg"])
        value = first.charge + float(facts["tie_break"]) * distance
        per_order, per_distance = value / max(len(first.visits), 1), value / distance
        spacing = float(np.median(tables.distances[np.arange(len(near)), near]))
        per_leg = min(max(spacing * per_distance, per_order / 50), per_order)
        prices = Prices(per_order, per_distance, per_distance / float(facts["pace"]))
        return cls(parameters.hot * per_order, parameters.cold * per_leg, prices)

    def climate(self, job: Job, point: float, parameters: Parameters) -> Climate:
        temperature = float(self.hot * (self.cold / self.hot) ** point)
        if job.is_strict:
            return Climate(temperature, 1.0, 1.0, 0.0, 0.0)
        valid_share, tolerated = parameters.valid_share, 0.0
        if job.is_lenient:
            valid_share = parameters.lenient_valid_share
            tolerated = parameters.tolerated_share * max(0.0, 1 - point / parameters.strict_point)
        if job.must_mend:
            speed, repair_rate = MENDING_SPEED, MENDING_REPAIR_RATE
        else:
            speed = max(
                SWEEP_SPEED / (len(job.genome.visits) + 20),
                min(COOLING_SPEED * (job.end - job.begin) / (job.steps + 1), FASTEST),
            )
            repair_rate = LATE_REPAIR_RATE if point > parameters.strict_point else EARLY_REPAIR_RATE
        # These balance when the rule is kept in `valid_share` of the steps.
        rise, fall = 1 + speed * valid_share, 1 - speed * (1 - valid_share)
        return Climate(temperature, rise, fall, tolerated, repair_rate)
