"""The shapes of the data that the route model's kernels work on."""

from typing import NamedTuple

import numpy as np

from optimizer.hga.kernels.records import FLAG, INDEX, KEY, LOAD, REAL, Array, Record, record

SMALL = np.int32

STOP = record(service=REAL, earliest=REAL, latest=REAL, load=LOAD)
# A limit that can never bind is infinite, and labels then do not count what it limits.
RULES = record(
    cost_per_distance=REAL,
    cost_per_minute=REAL,
    cost_per_stop=REAL,
    max_distance=REAL,
    max_duration=REAL,
    deadline=REAL,  # for the route's end
    last_opening=REAL,  # of any window: no waiting after it is counted
    day=REAL,  # about when the last route ends
    is_led_by_clock=FLAG,  # levels go by the time of day, since loads are not counted
    has_clock=FLAG,
    load_kinds=INDEX,
    most_stops=INDEX,
    capacity=LOAD,
)
# The first part of a route. A rate card charges the most of three sums, so there are three
# costs, each less the worth of the orders. To them the rest of the route will add:
LABEL = record(
    cost=REAL,  # nothing, as under a minimum charge
    timed_cost=REAL,  # its hours and stops, as within an included distance
    full_cost=REAL,  # its distance too
    memory=KEY,  # a bit for each neighbour that it may not visit next
    least_cost=REAL,  # of this label and the earlier ones at its order
    ready=REAL,  # the earliest that it can drive on
    distance=REAL,
    duration=REAL,
    calm=REAL,  # the latest that it can drive on with that duration
    parent=SMALL,  # a label's number, or below zero for a start
    order=SMALL,
    level=SMALL,
    is_blurred=FLAG,  # it stands for several labels, so its own path may break a rule
    load=LOAD,
)
CANDIDATE = record(cost=REAL, parent=SMALL, next=SMALL)
EFFORT = record(
    levels=INDEX,  # into which the capacity is divided
    width=INDEX,  # the most labels for an order at one level
    blur=REAL,  # labels nearer than this in value become one
    is_relaxed=FLAG,  # that one takes the best of both, which keeps the bound valid
    route_value=REAL,  # about what a whole limit is worth
    order_value=REAL,  # about what one more visit to an order is worth
    bar=REAL,  # only routes that cost less, after the worth of their orders, are wanted
)
RUN = record(
    cursor=INDEX,
    free=INDEX,
    used=INDEX,
    top_level=INDEX,
    found=INDEX,
    is_full=FLAG,
)
PLAINEST = record(cost=REAL, load=REAL, label=INDEX)
ENDING = record(cost=REAL, label=INDEX)
LISTED = record(key=KEY, next=SMALL, is_beaten=FLAG)


class Course(NamedTuple):
    """What one kind of vehicle can drive. Matrices cover the orders alone."""

    rules: Record
    stops: Array
    distances: Array
    minutes: Array
    starts: Array  # [start], a label for each depot that it may leave
    out_distances: Array  # [start, order]
    out_minutes: Array
    home_distances: Array  # [order]
    home_minutes: Array
    least_home_distances: Array  # by way of any other stops
    least_home_minutes: Array


class Guide(NamedTuple):
    """What steers one sweep."""

    effort: Record
    worths: Array  # [order]
    outlook: Array  # [spare load in steps, order], the least that the rest costs, from that order
    successors: Array  # [order, rank], or one row for all
    neighbours: Array  # [order, bit], the orders that a label there can remember
    bits: Array  # [order, other order], the other's bit in a memory there, or -1


class Sweep(NamedTuple):
    """One thread's labels. Number `order * room + slot` is the order's label in that slot."""

    run: Record
    labels: Array
    counts: Array  # [order]
    plainest: Array  # [order, hour], its cheapest label by then that remembers nothing
    victors: Array  # the labels that last dominated a candidate, the latest first
    endings: Array  # [order], the cheapest route that ends there
    heads: Array  # [level, order], the first waiting candidate, or -1
    candidates: Array
    queue: Array  # scratch for sorting candidates
    draft: Array  # scratch for a label


class Listing(NamedTuple):
    """Every way to start a route that could cost less than the bar."""

    run: Record
    labels: Array
    entries: Array  # [label]
    slots: Array  # a hash table from a set of orders, and its last, to a label's number plus 1
    keys: Array  # [order]
    is_visited: Array  # scratch
    endings: Array
