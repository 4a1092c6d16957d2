"""The routes that the search has met, and what each order and vehicle is worth among them.

The worths are Lagrangian multipliers, found by the volume algorithm of Barahona and Anbil (2000).
A route's surplus is its charge less its worth: routes with little are likely parts of good plans.
"""

from collections.abc import Sequence

import numpy as np

from optimizer.hga.annealer import Sieve
from optimizer.hga.columns import Columns
from optimizer.hga.genome import Genome
from optimizer.hga.kernels.lagrange import weigh_columns
from optimizer.hga.kernels.records import Array, Tables

MOST_VISITS = 150_000
ROUNDS = 250
MEMORY = 0.9


class RoutePool:
    def __init__(self, tables: Tables) -> None:
        orders, kinds = len(tables.orders), len(tables.vehicles)
        self._tables = tables
        self._crops: list[Columns] = []
        self._worths: Array | None = None
        # After the orders come rows for each vehicle, for the cap, and a dummy cap for hires.
        cap_rows = np.where(tables.vehicles["is_closed"], 0, 1) + orders + kinds
        self._rows = np.column_stack([orders + np.arange(kinds), cap_rows])
        self._limits = np.concatenate(
            [np.zeros(orders), tables.vehicles["count"], [tables.facts["internal_cap"], orders]]
        )

    def add(self, crop: Columns) -> None:
        self._crops.append(crop)

    def clear(self) -> None:
        self._crops = []

    def sieve(self, bar: float, takes_rejected: bool) -> Sieve:
        """Until there are worths to judge by, it lets every accepted route through."""
        orders, kinds = len(self._tables.orders), len(self._tables.vehicles)
        if self._worths is None:
            return Sieve(np.zeros(orders), np.zeros(kinds), np.inf, False)
        vehicle_worths = self._worths[self._rows].sum(axis=1)
        return Sieve(self._worths[:orders], vehicle_worths, bar, takes_rejected)

    def core(self, plans: Sequence[Genome], size: int) -> Columns:
        """The routes of these plans, the best first, and the `size` with the least surplus."""
        elite = Columns.of(self._tables, [tour for plan in plans for tour in plan.tours])
        columns = Columns.union([elite, *self._crops])
        ranked = np.argsort(self._surpluses(columns, plans[0]), kind="stable")
        self._crops = [columns.take(ranked[np.cumsum(columns.heads["size"][ranked]) < MOST_VISITS])]
        return Columns.union([elite, columns.take(ranked[:size])])

    def _surpluses(self, columns: Columns, best: Genome) -> Array:
        orders, limits = len(self._tables.orders), self._limits.copy()
        limits[best.visits] = 1
        worths = self._worths
        if worths is None:
            worths = np.zeros(len(limits))
            for tour in best.tours:
                worths[tour.orders] = tour.charge / len(tour.orders)
        surpluses, cover = np.zeros(len(columns.heads)), np.zeros(len(limits))

        def bound_at(worths: Array) -> float:
            gains = weigh_columns(*columns, self._rows, worths, surpluses, cover)
            return float(gains + worths @ limits)

        bound, stride = bound_at(worths), 0.5
        direction = limits - cover
        for _ in range(ROUNDS):
            # A vehicle's row is an upper limit, so its worth stays at or below zero.
            step = direction.copy()
            step[orders:][(worths[orders:] == 0) & (step[orders:] > 0)] = 0
            gap = max(best.charge - bound, 0.005 * best.charge)
            trial = worths + stride * gap / max(float(step @ step), 1e-9) * step
            trial[orders:] = np.minimum(trial[orders:], 0)
            value = bound_at(trial)
            fresh = limits - cover
            change = fresh - direction
            change[orders:][trial[orders:] == 0] = 0
            share = -(step @ change) / max(change @ change, 1e-9)
            direction += min(max(share, 0.01), 1 - MEMORY) * (fresh - direction)
            if value > bound:
                worths, bound, stride = trial, value, min(stride * 1.2, 2)
            else:
                stride *= 0.95
        self._worths = worths
        bound_at(worths)
        return surpluses
