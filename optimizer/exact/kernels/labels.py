"""Extending, ending and comparing labels. The rules are those of `optimizer.rules`."""

import numpy as np

from optimizer.exact.kernels.records import Course, Guide
from optimizer.hga.kernels.records import Array, Record
from optimizer.jit import inline

NO_BITS, ONE_BIT = np.uint64(0), np.uint64(1)


@inline
def source(course: Course, labels: Array, number: int) -> Record:
    return labels[number] if number >= 0 else course.starts[-1 - number]


@inline
def legs_from(course: Course, labels: Array, number: int) -> tuple[Array, Array]:
    if number < 0:
        return course.out_distances[-1 - number], course.out_minutes[-1 - number]
    return course.distances[labels[number].order], course.minutes[labels[number].order]


@inline
def outlook_row(course: Course, guide: Guide, label: Record) -> int:
    spare = 1.0 - label.load[0] / course.rules.capacity[0]
    return int(spare * (len(guide.outlook) - 1) + 1e-9)


@inline
def extend(
    course: Course, old: Record, new: Record, order: int, worth: float, leg: float, minutes: float
) -> bool:
    """Make `new` the label `old` with one more stop. False if that breaks a rule."""
    rules, stop = course.rules, course.stops[order]
    for kind in range(rules.load_kinds):
        new.load[kind] = old.load[kind] + stop.load[kind]
        if new.load[kind] > rules.capacity[kind]:
            return False
    new.distance = old.distance + leg if rules.max_distance < np.inf else 0.0
    if new.distance + course.least_home_distances[order] > rules.max_distance:
        return False

    spent = minutes + stop.service
    new.ready = new.calm = new.duration = 0.0
    if rules.has_clock:
        begin = max(old.ready + minutes, stop.earliest)
        spent += max(min(stop.earliest, rules.last_opening) - old.calm - minutes, 0.0)
        new.ready = begin + stop.service
        latest_begin = max(min(old.calm + minutes, stop.latest), begin)
        new.calm = min(latest_begin + stop.service, rules.last_opening)
        if begin > stop.latest or new.ready + course.least_home_minutes[order] > rules.deadline:
            return False
    if rules.max_duration < np.inf:
        new.duration = old.duration + spent
        if new.duration + course.least_home_minutes[order] > rules.max_duration:
            return False

    timed = rules.cost_per_minute * spent + rules.cost_per_stop - worth
    new.full_cost = old.full_cost + timed + rules.cost_per_distance * leg
    new.timed_cost = max(old.timed_cost + timed, new.full_cost)
    new.cost = max(old.cost - worth, new.timed_cost)
    new.order, new.is_blurred = order, old.is_blurred
    return True


@inline
def final_cost(course: Course, label: Record) -> float:
    """Of the route that ends here, less the worth of its orders. Infinite if it may not."""
    rules = course.rules
    leg, minutes = course.home_distances[label.order], course.home_minutes[label.order]
    if (
        leg == np.inf
        or label.distance + leg > rules.max_distance
        or label.ready + minutes > rules.deadline
        or label.duration + minutes > rules.max_duration
    ):
        return np.inf
    timed = rules.cost_per_minute * minutes
    full_cost = label.full_cost + timed + rules.cost_per_distance * leg
    return max(label.cost, label.timed_cost + timed, full_cost)


@inline
def dominates(rules: Record, one: Record, other: Record) -> bool:
    """Whether every way to finish `other` also finishes `one`, and at no more cost."""
    # One branch on all three is much easier to predict than three.
    is_worse = (one.cost > other.cost) | (one.ready > other.ready) | (one.distance > other.distance)
    if is_worse | (one.memory & ~other.memory != NO_BITS):
        return False
    # A label that must drive on sooner may have to wait that much longer.
    lag = max(other.calm - one.calm, 0.0)
    wages = rules.cost_per_minute * lag
    if (
        one.timed_cost + wages > other.timed_cost
        or one.full_cost + wages > other.full_cost
        or (rules.max_duration < np.inf and one.duration + lag > other.duration)
    ):
        return False
    for kind in range(rules.load_kinds):  # noqa: SIM110 - numba compiles no generators
        if one.load[kind] > other.load[kind]:
            return False
    return True


@inline
def advantage(rules: Record, effort: Record, one: Record, other: Record) -> float:
    """A guess at the value of all in which `other` is better than `one`."""
    shares = max(one.distance - other.distance, 0.0) / rules.max_distance
    shares += max(one.duration - other.duration, 0.0) / rules.max_duration
    if rules.has_clock:
        shares += max(one.ready - other.ready, 0.0) / max(one.ready, 1.0)
    for kind in range(rules.load_kinds):
        shares += max(one.load[kind] - other.load[kind], 0.0) / rules.capacity[kind]
    return (
        effort.route_value * shares
        + effort.order_value * ((one.memory & ~other.memory) != NO_BITS)
        + rules.cost_per_minute * max(other.calm - one.calm, 0.0) / 4
        + max(one.full_cost - other.full_cost, one.timed_cost - other.timed_cost, 0.0)
    )


@inline
def absorb(rules: Record, one: Record, other: Record) -> None:
    """Give `one`, which is the cheaper, the best of both, so that it dominates `other`."""
    one.timed_cost = min(one.timed_cost, other.timed_cost)
    one.full_cost = min(one.full_cost, other.full_cost)
    one.memory &= other.memory
    one.distance = min(one.distance, other.distance)
    one.ready = min(one.ready, other.ready)
    one.duration = min(one.duration, other.duration)
    one.calm = max(one.calm, other.calm)
    for kind in range(rules.load_kinds):
        one.load[kind] = min(one.load[kind], other.load[kind])
    one.is_blurred = True


@inline
def remembers(guide: Guide, label: Record, order: int) -> bool:
    if order == label.order:
        return True
    bit = guide.bits[label.order, order]
    return bit >= 0 and (label.memory >> np.uint64(bit)) & ONE_BIT != NO_BITS


@inline
def carried_memory(guide: Guide, label: Record, order: int) -> int:
    """What is left of a label's memory, and its own order, at the next order."""
    memory, left, place, other = NO_BITS, label.memory, 0, label.order
    while True:
        if guide.bits[order, other] >= 0:
            memory |= ONE_BIT << np.uint64(guide.bits[order, other])
        while left and not left & ONE_BIT:
            left, place = left >> ONE_BIT, place + 1
        if not left:
            return memory  # type: ignore[return-value]
        other, left = guide.neighbours[label.order, place], left ^ ONE_BIT
