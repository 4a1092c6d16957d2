"""A running plan's heartbeat, progress and stop signal."""

import threading

from django.db import connection
from django.db.models import QuerySet
from django.db.models.functions import Now

import optimizer
from planner.models import Plan
from planner.services.claims import NO_DATABASE

BEAT_SECONDS = 0.25
LONGEST_HISTORY = 200


class Stopped(Exception):
    """The user stopped the plan before it had any routes."""


class Reporter:
    """The progress callback. A thread does the writing, so the beat goes on during compiling."""

    def __init__(self, held: QuerySet[Plan]) -> None:
        self.history: list[tuple[float, float]] = []
        self.locked_cost = 0.0
        self._held = held
        self._latest: dict[str, object] = {}
        self._must_stop = False
        self._is_done = threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat", daemon=True)

    def __enter__(self) -> "Reporter":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_done.set()
        self._thread.join()

    def __call__(self, progress: optimizer.Progress) -> bool:
        self._latest = {
            "stage": progress.stage,
            "progress": progress.fraction,
            "lower_bound": None if self.locked_cost else progress.lower_bound,
        }
        if progress.cost is not None:
            cost, history = round(progress.cost + self.locked_cost, 2), self.history
            if not history or cost != history[-1][1]:
                kept = history[::2] if len(history) >= LONGEST_HISTORY else history
                self.history = [*kept, (round(progress.seconds, 2), cost)]
        return self._must_stop

    def fetching(self, fraction: float) -> None:
        self._latest = {"stage": "fetching", "progress": fraction}

    def check(self) -> None:
        if self._must_stop:
            raise Stopped

    def _beat(self) -> None:
        while not self._is_done.wait(BEAT_SECONDS):
            try:
                self._held.update(heartbeat=Now(), history=self.history, **self._latest)
                self._must_stop = not self._held.filter(stop_requested=False).exists()
            except NO_DATABASE:
                # The supervisor reports the outage, and the search goes on through it.
                connection.close()
        connection.close()
