"""One thread's working memory, and the Python side of the kernels that use it."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from optimizer.hga.columns import Columns
from optimizer.hga.genome import Genome, Prices, Tour
from optimizer.hga.kernels import records
from optimizer.hga.kernels.anneal import anneal
from optimizer.hga.kernels.records import INDEX, NONE, Array, Climate, Layout, Record, State, Tables
from optimizer.hga.kernels.transfer import load, unload
from optimizer.hga.parameters import StepParameters

CROP_COLUMNS, CROP_VISITS = 2**14, 2**18
# At these prices no broken rule is worth it, even to serve another order.
FORBIDDING = Prices(1e60, 1e60, 1e60)


class Allowance(NamedTuple):
    """The vehicles that a part of a plan may use, those that it has included."""

    counts: Array
    internal_routes: int


class Sieve(NamedTuple):
    """Which routes to collect: those that cost less than the bar above their worth."""

    order_worth: Array
    vehicle_worth: Array
    bar: float
    takes_rejected: bool  # from steps that are undone, too


class Annealer:
    def __init__(self, tables: Tables, parameters: StepParameters) -> None:
        orders = len(tables.orders)
        self._tables = tables
        self._orders: Array = np.zeros(0, INDEX)
        self._tours, self._visits = np.zeros(orders, records.TOUR), np.zeros(orders, INDEX)
        self._harvest = records.Harvest(
            sieve=_record(records.SIEVE, bar=-np.inf),
            forbidding_prices=_record(records.PRICES, **FORBIDDING._asdict()),
            order_worth=np.zeros(orders),
            vehicle_worth=np.zeros(len(tables.vehicles)),
            columns=np.zeros(CROP_COLUMNS, records.COLUMN),
            visits=np.zeros(CROP_VISITS, records.LINK),
            slots=np.zeros(2 * CROP_COLUMNS, np.int32),
        )
        working = _empty_layout(orders)
        self.state = State(
            run=_record(records.RUN, slots=orders),
            tuning=_record(records.TUNING, **asdict(parameters)),
            prices=_record(records.PRICES),
            usual_prices=_record(records.PRICES),
            totals=_record(records.TOTALS),
            best_totals=_record(records.TOTALS),
            stops=working.stops,
            timings=working.timings,
            routes=working.routes,
            kept=_empty_layout(orders),
            best=_empty_layout(orders),
            free=np.zeros(len(tables.vehicles), INDEX),
            marks=np.zeros(orders, records.MARK),
            touched=np.zeros(orders, INDEX),
            unsaved=np.zeros(orders, INDEX),
            removed=np.zeros(orders, INDEX),
            absent=np.zeros(orders, INDEX),
            seeds=np.zeros(orders, INDEX),
            keys=np.zeros(orders),
        )

    @property
    def prices(self) -> Prices:
        return Prices(*self.state.prices.item())

    def set_prices(self, prices: Prices, usual: Prices) -> None:
        """Prices adapt as the search goes, within a range around the usual ones."""
        for name in Prices._fields:
            self.state.prices[name] = getattr(prices, name)
            self.state.usual_prices[name] = getattr(usual, name)

    def start(
        self, genome: Genome, seed: int, *, place_absent: bool, allowance: Allowance | None = None
    ) -> None:
        tables, run = self._tables, self.state.run
        self.state.free[:] = allowance.counts if allowance else tables.vehicles["count"]
        cap = tables.facts["internal_cap"]
        run["internal_routes"] = cap - allowance.internal_routes if allowance else 0
        run["random"] = seed
        self._orders = genome.orders
        self.focus(self._orders)
        heads = [(tour.vehicle, tour.depot, len(tour.orders), 0) for tour in genome.tours]
        tours = np.array(heads, records.TOUR)
        load(tables, self.state, tours, genome.visits, genome.absent.astype(INDEX), place_absent)

    def focus(self, orders: Array) -> None:
        """Start steps at these orders only."""
        self.state.seeds[: len(orders)] = orders
        self.state.run["seeds"] = len(orders)

    def anneal(self, steps: int, climate: Climate) -> None:
        anneal(self._tables, self.state, self._harvest, steps, climate)

    def sow(self, sieve: Sieve) -> None:
        """Collect routes from now on."""
        harvest = self._harvest
        harvest.order_worth[:], harvest.vehicle_worth[:] = sieve.order_worth, sieve.vehicle_worth
        harvest.sieve["bar"], harvest.sieve["takes_rejected"] = sieve.bar, sieve.takes_rejected

    def reap(self) -> Columns:
        """Stop collecting, and give what there is."""
        harvest, sieve = self._harvest, self._harvest.sieve
        heads, visits = harvest.columns[: sieve["columns"]], harvest.visits[: sieve["visits"]]
        sieve["bar"], sieve["columns"], sieve["visits"] = -np.inf, 0, 0
        harvest.slots[:] = 0
        return Columns(heads.copy(), visits.copy())

    def current(self) -> Genome:
        """Where the annealing stands. It may break rules."""
        return self._genome(self.state.kept, self.state.totals)

    def best(self) -> Genome | None:
        """The best plan since the start that keeps every rule."""
        if not self.state.run["has_best"]:
            return None
        return self._genome(self.state.best, self.state.best_totals)

    def best_score(self) -> tuple[int, float] | None:
        totals = self.state.best_totals
        score = int(totals["absent"]), float(totals["charge"])
        return score if self.state.run["has_best"] else None

    def _genome(self, layout: Layout, totals: Record) -> Genome:
        slots = int(self.state.run["slots"])
        tour_count, visit_count = unload(layout, slots, self._tours, self._visits)
        visits, tours, start = self._visits[:visit_count].copy(), [], 0
        for vehicle, depot, size, charge in self._tours[:tour_count].tolist():
            tours.append(Tour(vehicle, depot, visits[start : start + size], charge))
            start += size
        absent = np.setdiff1d(self._orders, visits) if totals["absent"] else visits[:0]
        routes = layout.routes[:slots]
        charge, distance = float(routes["charge"].sum()), float(routes["distance"].sum())
        return Genome(tuple(tours), absent, charge, distance)


def _record(dtype: np.dtype[np.void], **values: float) -> Record:
    record = np.zeros(1, dtype)[0]
    for name, value in values.items():
        record[name] = value
    return record


def _empty_layout(orders: int) -> Layout:
    layout = Layout(
        np.zeros(2 * orders, records.STOP),
        np.zeros(2 * orders, records.TIMING),
        np.zeros(orders, records.ROUTE),
    )
    layout.routes["vehicle"] = NONE
    return layout
