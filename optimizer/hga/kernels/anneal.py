"""The search's step, ruin and recreate with fleet moves, under simulated annealing."""

import math

from optimizer.hga.kernels.chance import below, uniform
from optimizer.hga.kernels.fleet import refit, trade_vehicles
from optimizer.hga.kernels.jit import entry, inline
from optimizer.hga.kernels.journal import commit, rollback, step_change
from optimizer.hga.kernels.records import NONE, State, Tables
from optimizer.hga.kernels.recreate import Style, recreate, sort_removed
from optimizer.hga.kernels.ruin import pick_seed, remove_all, remove_strings, retry_absent
from optimizer.hga.kernels.shakes import change_vehicle, exchange_tails, force_opening

WIDE_SCAN = 32
LONGEST_REMOVED_ROUTE = 40
LOWEST_PRICE, HIGHEST_PRICE = 1e-2, 1e9


@entry
def anneal(
    tables: Tables, state: State, steps: int, temperature: float, tolerated_share: float
) -> None:
    """Take some steps. Prices rise while more than `tolerated_share` of the routes break a rule."""
    for _ in range(steps):
        _ruin(tables, state)
        _rebuild(tables, state)
        if step_change(tables, state) < -temperature * math.log(1 - uniform(state.run)):
            commit(tables, state)
        else:
            rollback(tables, state)
        _adapt_prices(state, tolerated_share * state.totals.routes)


@inline
def _ruin(tables: Tables, state: State) -> None:
    tuning = state.tuning
    retry_absent(state)
    seed = pick_seed(state)
    route = state.stops[seed].route
    if route != NONE:
        draw = uniform(state.run)
        if draw < tuning.route_removal_rate:
            if state.routes[route].size <= LONGEST_REMOVED_ROUTE:
                remove_all(tables, state, route)
        elif draw < tuning.route_removal_rate + tuning.tail_exchange_rate:
            exchange_tails(tables, state, seed)
        elif draw > 1 - tuning.vehicle_change_rate:
            change_vehicle(tables, state, seed)
    remove_strings(tables, state, seed)


@inline
def _rebuild(tables: Tables, state: State) -> None:
    run, tuning = state.run, state.tuning
    sort_removed(tables, state)
    if run.removed and uniform(run) < tuning.opening_rate:
        force_opening(tables, state, state.removed[below(run, run.removed)])
    may_upgrade = uniform(run) < tuning.upgrade_rate
    wide_scan = WIDE_SCAN if uniform(run) < tuning.wide_scan_rate else 0
    recreate(tables, state, Style(tuning.blink_rate, may_upgrade, wide_scan, WIDE_SCAN))
    if uniform(run) >= tuning.refit_rate:
        return
    for index in range(run.touched):
        route = state.touched[index]
        if state.routes[route].size:
            refit(tables, state, route)
            for _ in range(tuning.swap_tries):
                trade_vehicles(tables, state, route)


@inline
def _adapt_prices(state: State, tolerated: float) -> None:
    """Steer each price so that its rule is kept in a set share of the steps."""
    prices, usual, totals, tuning = state.prices, state.usual_prices, state.totals, state.tuning
    speed = tuning.price_speed / (state.run.seeds + 20)
    rise, fall = 1 + speed * tuning.valid_share, 1 - speed * (1 - tuning.valid_share)
    prices.overload = _bounded(
        prices.overload * (rise if totals.overloaded > tolerated else fall), usual.overload
    )
    prices.overlength = _bounded(
        prices.overlength * (rise if totals.overlong > tolerated else fall), usual.overlength
    )
    prices.overtime = _bounded(
        prices.overtime * (rise if totals.late > tolerated else fall), usual.overtime
    )


@inline
def _bounded(price: float, usual: float) -> float:
    return min(max(price, usual * LOWEST_PRICE), usual * HIGHEST_PRICE)
