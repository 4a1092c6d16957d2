"""Runs a plan's search, and reports on it through the plan's row."""

import logging
import threading
from dataclasses import replace

from django.db import DatabaseError, connection
from django.db.models import QuerySet
from django.db.models.functions import Now

import optimizer
from planner.models import Plan
from planner.services.claims import claim
from planner.services.results import store_result

BEAT_SECONDS = 0.25
LONGEST_HISTORY = 200

logger = logging.getLogger(__name__)


def run_plan(plan_id: int) -> None:
    held = claim(plan_id)
    if held is None:
        return
    try:
        plan = held.get()
        units = optimizer.Units(load=("kg", "m³"), distance=plan.distance_unit)
        problem = replace(optimizer.problem_from_json(plan.problem), units=units)
        with _Reporter(held) as reporter:
            result = optimizer.solve(
                problem,
                method=plan.method,
                seconds=plan.seconds,
                seed=plan.seed,
                progress=reporter,
                weights=optimizer.Weights(*plan.ahp_weights),
            )
        store_result(held=held, result=result, history=reporter.history)
    except Exception as error:
        logger.exception("Plan %s failed.", plan_id)
        message = f"The search failed ({type(error).__name__}). The server's log has the details."
        held.update(status=Plan.Status.FAILED, error=message)


class _Reporter:
    """The progress callback. A thread does the writing, so the beat goes on during compiling."""

    def __init__(self, held: QuerySet[Plan]) -> None:
        self.history: list[tuple[float, float]] = []
        self._held = held
        self._latest = optimizer.Progress(stage="searching")
        self._must_stop = False
        self._is_done = threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat", daemon=True)

    def __enter__(self) -> "_Reporter":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_done.set()
        self._thread.join()

    def __call__(self, progress: optimizer.Progress) -> bool:
        self._latest = progress
        if progress.cost is not None:
            cost, history = round(progress.cost, 2), self.history
            if not history or cost != history[-1][1]:
                kept = history[::2] if len(history) >= LONGEST_HISTORY else history
                self.history = [*kept, (round(progress.seconds, 2), cost)]
        return self._must_stop

    def _beat(self) -> None:
        while not self._is_done.wait(BEAT_SECONDS):
            try:
                self._held.update(
                    heartbeat=Now(),
                    is_compiling=self._latest.stage == "compiling",
                    progress=self._latest.fraction,
                    history=self.history,
                    lower_bound=self._latest.lower_bound,
                )
                self._must_stop = not self._held.filter(stop_requested=False).exists()
            except DatabaseError as error:
                logger.warning("A plan's heartbeat was not written: %s", error)
                connection.close()
        connection.close()
