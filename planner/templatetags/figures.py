"""Figures as the pages show them."""

import datetime
from decimal import Decimal

from django import template

from optimizer import phrases

register = template.Library()

SYMBOLS = {"EUR": "€", "GBP": "£", "USD": "$", "JPY": "¥", "INR": "₹"}


@register.filter
def money(amount: Decimal | float, currency: str) -> str:
    return f"{SYMBOLS.get(currency, currency + chr(0xA0))}{amount:,.2f}"


@register.filter
def quantity(value: Decimal | float) -> str:
    return phrases.figure(float(value))


@register.filter
def clock(minutes: float | None) -> str:
    return "" if minutes is None else phrases.clock(minutes)


@register.filter
def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"


@register.filter
def window(start: datetime.time | None, end: datetime.time | None) -> str:
    if start and end:
        return f"{start:%H:%M}–{end:%H:%M}"
    if start:
        return f"from {start:%H:%M}"
    return f"by {end:%H:%M}" if end else ""


@register.filter
def percent(share: float) -> str:
    return f"{100 * share:.1f}"


@register.filter
def signed_money(change: Decimal, currency: str) -> str:
    return f"{'+' if change > 0 else '−'}{money(abs(change), currency)}" if change else "no change"


@register.filter
def next_day(date: datetime.date) -> datetime.date:
    return date + datetime.timedelta(days=1)
