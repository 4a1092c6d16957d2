from django.db import transaction
from django.utils import timezone

from planner.models import Plan
from planner.services import Conflict
from planner.services.locks import lock_day


@transaction.atomic
def publish(*, plan: Plan, by: str = "") -> Plan:
    """Make a draft its day's record. The one before is kept, as superseded."""
    lock_day(plan.date)
    plan = Plan.objects.light().select_for_update().get(pk=plan.pk)
    if plan.status == Plan.Status.PUBLISHED:
        return plan
    if plan.status != Plan.Status.DRAFT:
        raise Conflict(f"Plan {plan.pk} is {plan.status}, and only a draft can be published.")
    published = Plan.objects.filter(date=plan.date, status=Plan.Status.PUBLISHED)
    published.update(status=Plan.Status.SUPERSEDED)
    plan.status, plan.published_at, plan.published_by = Plan.Status.PUBLISHED, timezone.now(), by
    plan.save(update_fields=["status", "published_at", "published_by"])
    return plan
