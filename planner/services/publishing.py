import hashlib

from django.db import transaction
from django.utils import timezone

from planner.models import Plan
from planner.services import Conflict
from planner.services.locks import lock_day
from planner.services.staleness import staleness
from planner.services.versions import note_change, take_turn


class NeedsConfirmation(Conflict):
    """`token` confirms just these warnings, and none that arise later."""

    def __init__(self, warnings: list[str]) -> None:
        super().__init__(f"Publishing needs a confirmation. {' '.join(warnings[:20])}")
        self.warnings = warnings
        self.token = hashlib.sha256(repr(warnings).encode()).hexdigest()


@transaction.atomic
def publish(
    *, plan: Plan, by: str = "", revision: int | None = None, confirm: bool | str = False
) -> Plan:
    """Make a draft its day's record. The one before is kept, as superseded."""
    lock_day(plan.date)
    if Plan.objects.filter(pk=plan.pk, status=Plan.Status.PUBLISHED).exists():
        return Plan.objects.light().get(pk=plan.pk)
    plan = take_turn(plan, revision)
    if plan.status != Plan.Status.DRAFT or plan.scenario:
        state = "a scenario" if plan.scenario else plan.status
        raise Conflict(f"Plan {plan.pk} is {state}, and only a draft can be published.")
    published = Plan.objects.light().filter(date=plan.date, status=Plan.Status.PUBLISHED)
    question = NeedsConfirmation(_warnings(plan, published.first()))
    if question.warnings and confirm not in (True, question.token):
        raise question
    for earlier in published.select_for_update(no_key=True):
        note_change(
            earlier, by, f"published plan {plan.pk} in its place", status=Plan.Status.SUPERSEDED
        )
    record = {"published_at": timezone.now(), "published_by": by, "accepted": question.warnings}
    note_change(plan, by, "published it", status=Plan.Status.PUBLISHED, **record)
    return plan


def broken_rules(plan: Plan) -> list[str]:
    routes = plan.routes.exclude(faults=[]).values_list("number", "faults")
    return [
        *(f"Route {number} {fault}." for number, faults in routes for fault in faults),
        *plan.faults,
    ]


def _warnings(plan: Plan, published: Plan | None) -> list[str]:
    warnings = [*broken_rules(plan), *staleness(plan).changes]
    if published and published.published_at and published.published_at > plan.created_at:
        who = published.published_by or "Someone"
        if plan.base_id not in (None, published.pk):
            warnings.append(f"{who} published plan {published.pk} after this draft was begun.")
    return warnings
