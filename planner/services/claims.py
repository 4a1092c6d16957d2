"""Who runs a plan.

The queue delivers a task at least once and does not notice a dead worker, so the plan's row is
the truth: a worker claims it, keeps its heartbeat going, and writes only while the claim holds.
"""

import datetime
import os
import socket
import uuid

from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django_q.models import OrmQ
from django_q.tasks import async_task

from planner.models import Plan

SILENCE = datetime.timedelta(seconds=30)
MOST_ATTEMPTS = 3


def enqueue(plan_id: int) -> None:
    async_task("planner.tasks.run_plan", plan_id, task_name=f"plan {plan_id}")


def enqueue_once(function: str) -> None:
    """Unless the same task is waiting and no worker has fetched it yet."""
    waiting = OrmQ.objects.filter(lock__lte=Now())
    if all(task.func() != function for task in waiting):
        async_task(function, save=False)


def enqueue_waiting() -> None:
    """A cluster that died may have taken tasks with it. A task too many does no harm."""
    for plan_id in Plan.objects.filter(status=Plan.Status.QUEUED).values_list("pk", flat=True):
        enqueue(plan_id)


def claim(plan_id: int) -> QuerySet[Plan] | None:
    """Take a queued plan. The result finds its row for as long as the claim holds."""
    token = uuid.uuid4()
    is_taken = Plan.objects.filter(pk=plan_id, status=Plan.Status.QUEUED).update(
        status=Plan.Status.RUNNING,
        claim=token,
        worker=_worker_name(os.getpgrp()),
        heartbeat=Now(),
        attempts=F("attempts") + 1,
        progress=0,
        history=[],
        lower_bound=None,
    )
    held = Plan.objects.filter(pk=plan_id, status=Plan.Status.RUNNING, claim=token)
    return held if is_taken else None


@transaction.atomic
def recover_abandoned() -> None:
    """Queue again each plan whose worker has gone silent, unless that keeps happening."""
    silent = Plan.objects.filter(status=Plan.Status.RUNNING, heartbeat__lt=Now() - SILENCE)
    for plan in silent.defer("problem").select_for_update(skip_locked=True):
        if plan.stop_requested:
            plan.status = Plan.Status.CANCELLED
        elif plan.attempts >= MOST_ATTEMPTS:
            plan.status = Plan.Status.FAILED
            plan.error = f"Its worker stopped {plan.attempts} times. The server's log may say why."
        else:
            plan.status = Plan.Status.QUEUED
            enqueue(plan.pk)
        plan.claim = None
        plan.save(update_fields=["status", "error", "claim"])


def stop_plans_of(process_group: int) -> None:
    running = Plan.objects.filter(status=Plan.Status.RUNNING, worker=_worker_name(process_group))
    running.update(stop_requested=True)


def _worker_name(process_group: int) -> str:
    return f"{socket.gethostname()}:{process_group}"
