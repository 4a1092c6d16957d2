"""Ranks vehicles by the analytic hierarchy process, after Azadeh and Farrokhi-Asl (2019).

Their comparison matrices hold ratios of the vehicles' figures, so each is consistent, and its
priorities are the figures (or, for a cost, their inverses) divided by their sum.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from optimizer.checks import Matrix
from optimizer.problem import Vehicle

# The top of Saaty's scale. It gives a zero cost or an absent limit a finite advantage.
STRONGEST_PREFERENCE = 9


@dataclass(frozen=True)
class Weights:
    capacity: float = 1
    route_length: float = 1
    fixed_cost: float = 1
    variable_cost: float = 1

    def __post_init__(self) -> None:
        if min(astuple(self)) < 0 or not sum(astuple(self)) > 0:
            raise ValueError("AHP weights must not be negative, and one must be above 0")


def scores(vehicles: Sequence[Vehicle], weights: Weights) -> Matrix:
    """Each vehicle's share of the total priority."""
    if not vehicles:
        return np.zeros(0)
    capacities = np.array([vehicle.capacity for vehicle in vehicles])
    lengths = [np.inf if each.max_distance is None else each.max_distance for each in vehicles]
    hires = [max(each.rates.fixed_cost, each.rates.minimum_charge) for each in vehicles]
    rates = [vehicle.rates.cost_per_distance for vehicle in vehicles]
    with np.errstate(divide="ignore", over="ignore"):
        criteria = [
            np.mean([_priorities(kind) for kind in capacities.T], axis=0),
            _priorities(np.array(lengths)),
            _priorities(1 / np.array(hires)),
            _priorities(1 / np.array(rates)),
        ]
    return np.asarray(np.average(criteria, axis=0, weights=astuple(weights)))


def rank(vehicles: Sequence[Vehicle], weights: Weights) -> list[int]:
    """The vehicles' positions, best first."""
    return [int(index) for index in np.argsort(-scores(vehicles, weights), kind="stable")]


def _priorities(merits: Matrix) -> Matrix:
    best_finite = merits[np.isfinite(merits)].max(initial=0) or 1
    merits = np.minimum(merits / best_finite, STRONGEST_PREFERENCE)
    total = merits.sum()
    return merits / total if total else np.full(len(merits), 1 / len(merits))
