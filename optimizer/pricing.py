"""The charge of a route under a rate card."""

from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal, localcontext

from optimizer.plan import Charge
from optimizer.problem import RateCard

ZERO = Decimal(0)


def charge(rates: RateCard, distance: float, minutes: float, stops: int, decimals: int) -> Charge:
    """Round the total once, half up, then share its cents among the parts."""
    cent = Decimal(10) ** -decimals
    with localcontext(Context(prec=80)):
        billed_distance = max(ZERO, _measured(distance) - _exact(rates.included_distance))
        parts = [
            _exact(rates.fixed_cost),
            _exact(rates.cost_per_distance) * billed_distance,
            _exact(rates.cost_per_hour) * _measured(minutes) / 60,
            _exact(rates.cost_per_stop) * stops,
        ]
        parts.append(max(ZERO, _exact(rates.minimum_charge) - sum(parts)))
        total = max(_exact(rates.minimum_charge), sum(parts, ZERO)).quantize(cent, ROUND_HALF_UP)
        rounded = [part.quantize(cent, ROUND_FLOOR) for part in parts]
        by_remainder = sorted(range(len(parts)), key=lambda index: rounded[index] - parts[index])
        for index in by_remainder[: int((total - sum(rounded)) / cent)]:
            rounded[index] += cent
        return Charge(*rounded)


def _exact(value: float) -> Decimal:
    return Decimal(repr(value))


def _measured(value: float) -> Decimal:
    """A sum of floats without its noise, which could tip a half cent the wrong way."""
    return Decimal(f"{value:.14g}")
