"""Matches lines to orders and their customers."""

from collections import Counter

from planner.importing import Question
from planner.importing.cells import shown
from planner.importing.kinds import OWNER
from planner.importing.matching import Matcher, Values, Wrong
from planner.importing.reading import Line
from planner.models import Customer, Delivery, Order, Plan


class OrderMatcher(Matcher):
    def _load(self) -> None:
        super()._load()
        self._counts: Counter[str] = Counter()
        for line in self._lines:
            line.values["date"] = line.values.get("date") or self._choices.date
        references = {line.values.get("reference") for line in self._lines}
        days = {line.values["date"] for line in self._lines}
        known = Order.objects.filter(reference__in=references - {None}) | Order.objects.filter(
            date__in=days - {None}
        )
        self._orders = {each.reference: each for each in known.select_related("customer", "depot")}
        on_record = Delivery.objects.filter(order__in=known, plan__status=Plan.Status.PUBLISHED)
        self._published = set(on_record.values_list("order_id", flat=True))
        self._has_places = bool(
            self._reader.title(f"{OWNER}address") or self._reader.title(f"{OWNER}lat")
        )

    def _match(self, line: Line) -> None:
        values, given = self._split(line.values)
        if values["date"] is None:
            raise Wrong("date", "It has no date.")
        asked_for = given.get("code") or given.get("name", "")
        customer, is_new = self._named(Customer, given)
        if is_new and not self._has_places:
            raise Wrong(
                OWNER + ("code" if line.values.get(f"{OWNER}code") else "name"),
                f"{shown(asked_for)} is not a customer yet, and the sheet has no address or place.",
            )
        self._check_owner(customer, given)
        values["customer"] = customer
        reference = self._reference(values.pop("reference", None), values)
        order = self._orders.get(reference) or Order(reference=reference)
        self._check_reuse(order, values)
        self._keep(line, order, self._checked(order, values), values)
        self._orders[reference] = order
        self._keep_owner(line, customer, is_new, given)

    def _reference(self, given: str | None, values: Values) -> str:
        """One that the same file will give again, so that a second import updates."""
        day = f"{values['date']:%y%m%d}"
        if given is None:
            stem = f"{day}-{values['customer'].code[:50]}"
            self._counts[stem] += 1
            return stem if self._counts[stem] == 1 else f"{stem}/{self._counts[stem]}"
        same = self._orders.get(given)
        if self._numbering != "daily" or (same and same.date == values["date"]):
            return given
        if len(given) > 57:
            raise Wrong(
                "reference", "It has more than 57 letters, which leaves no room for the date."
            )
        return f"{day}-{given}"

    def _check_reuse(self, order: Order, values: Values) -> None:
        """Tomorrow's number 1 must not replace today's."""
        if self._numbering or order.date in (None, values["date"]):
            return
        is_other = order.customer.code != values["customer"].code or id(order) in self.changes
        if is_other or order.pk in self._published:
            self._reader.questions["numbering"] = Question(
                "numbering",
                "Some order numbers are already in use on another day. Why?",
                [
                    ("daily", "Numbers start again each day: these are other orders"),
                    ("unique", "They are the same orders: move them to this date"),
                ],
            )
            whose = f"an order of {order.customer.name} on {order.date}"
            raise Wrong("reference", f"{shown(order.reference)} is already {whose}.")
