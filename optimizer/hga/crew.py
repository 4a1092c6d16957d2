"""Runs annealing jobs on threads, within the run's limit, and remembers the best plan.

A job carries its own seed and prices, so its outcome does not depend on the thread that takes it.
"""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np

from optimizer.control import REPORT_INTERVAL, Control, Progress
from optimizer.hga.annealer import FORBIDDING, Allowance, Annealer
from optimizer.hga.genome import Genome, Prices
from optimizer.hga.kernels.records import Array
from optimizer.hga.model import Model
from optimizer.hga.parameters import Parameters

# A kernel cannot be interrupted, so it returns after this many steps: a few milliseconds.
CHUNK = 250
GUESSED_STEPS_PER_SECOND = 50_000
# Kept back from the time limit for the evaluator.
SECONDS_PER_ORDER = 1e-5
# The share of a cooling after which no route may break a rule.
STRICT_FROM = 0.8


class Cooling(NamedTuple):
    """A stretch, `begin` to `end`, of a geometric fall from `hot` to `cold`."""

    hot: float
    cold: float
    begin: float = 0.0
    end: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Job:
    genome: Genome
    steps: int
    cooling: Cooling
    prices: Prices
    focus: Array | None = None
    allowance: Allowance | None = None  # set where the genome is a part of a plan
    place_absent: bool = False


class Outcome(NamedTuple):
    best: Genome | None
    current: Genome
    prices: Prices
    steps: int


class Crew:
    def __init__(
        self, model: Model, parameters: Parameters, control: Control, seed: int, threads: int
    ) -> None:
        self.model, self.parameters, self.threads = model, parameters, threads
        self.random = np.random.default_rng(seed)
        self.best = Genome((), model.servable, 0.0, 0.0)
        self.steps_taken = self.steps_at_best = 0
        self.cost_per_order = 1.0
        self.usual_prices = FORBIDDING
        self._control = control
        self._seconds_worked = 0.0
        self._shown = (len(model.servable), 0.0)
        self._idle: SimpleQueue[Annealer] = SimpleQueue()
        for _ in range(threads):
            self._idle.put(Annealer(model.tables, parameters.step))
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="hga")

    def close(self) -> None:
        self._control.is_stopped = True
        self._pool.shutdown(cancel_futures=True)

    @property
    def steps_left(self) -> int:
        """Over all threads. Under a time limit this is a forecast from the speed so far."""
        if self._must_stop():
            return 0
        if self._control.iterations is not None:
            return self._control.iterations - self.steps_taken
        speed = GUESSED_STEPS_PER_SECOND * self.threads
        if self.steps_taken:
            speed = int(self.steps_taken / self._seconds_worked)
        return max(1, int(self._seconds_left() * speed))

    @property
    def fraction(self) -> float:
        """How much of the limit is used."""
        control = self._control
        if control.seconds is not None:
            return min(1 - self._seconds_left() / control.seconds, 1.0)
        return self.steps_taken / control.iterations if control.iterations else 1.0

    def complete(self, genome: Genome) -> Genome:
        """Insert absent orders wherever that breaks no rule. It runs even after a stop."""
        annealer = self._idle.get()
        annealer.set_prices(FORBIDDING, FORBIDDING)
        annealer.start(genome, self._seed(), place_absent=True)
        completed = annealer.best()
        self._idle.put(annealer)
        self.offer(completed)
        return completed or self.best

    def calibrate(self, genome: Genome) -> None:
        """Take the scale of temperatures and prices from a first plan."""
        facts = self.model.tables.facts
        distance = genome.distance or float(facts["longest_leg"])
        value = genome.charge + float(facts["tie_break"]) * distance
        self.cost_per_order = value / max(len(genome.visits), 1)
        per_distance = value / distance
        self.usual_prices = Prices(self.cost_per_order, per_distance, per_distance / facts["pace"])

    def offer(self, genome: Genome | None) -> None:
        if genome is not None and genome.beats(self.best):
            self.best, self.steps_at_best = genome, self.steps_taken
            self._shown = min(self._shown, genome.rank[:2])

    def run(self, jobs: Sequence[Job]) -> list[Outcome]:
        started, left = time.perf_counter(), self.steps_left
        wanted = sum(job.steps for job in jobs)
        if wanted > left:
            jobs = [replace(job, steps=-(-job.steps * left // wanted)) for job in jobs]
        futures = [self._pool.submit(self._work, job, self._seed()) for job in jobs]
        while wait(futures, timeout=REPORT_INTERVAL).not_done:
            self.report()
        outcomes = [future.result() for future in futures]
        if steps := sum(outcome.steps for outcome in outcomes):
            self.steps_taken += steps
            self._seconds_worked += time.perf_counter() - started
        for job, outcome in zip(jobs, outcomes, strict=True):
            if job.allowance is None:
                self.offer(outcome.best)
        self.report()
        return outcomes

    def report(self, *, force: bool = False) -> None:
        absent, charge = self._shown
        never = len(self.model.orders) - len(self.model.servable)
        progress = Progress(
            stage="searching",
            seconds=self._control.elapsed,
            fraction=min(self.fraction, 1.0),
            cost=charge,
            unassigned=absent + never,
        )
        self._control.report(progress, force=force)

    def _work(self, job: Job, seed: int) -> Outcome:
        annealer = self._idle.get()
        try:
            annealer.set_prices(job.prices, self.usual_prices)
            annealer.start(job.genome, seed, place_absent=job.place_absent, allowance=job.allowance)
            if job.focus is not None:
                annealer.focus(job.focus)
            steps = self._cool(annealer, job)
            return Outcome(annealer.best(), annealer.current(), annealer.prices, steps)
        finally:
            self._idle.put(annealer)

    def _cool(self, annealer: Annealer, job: Job) -> int:
        hot, cold, begin, end = job.cooling
        done = 0
        while done < job.steps and not self._must_stop():
            steps = min(CHUNK, job.steps - done, job.steps // 8 + 1)
            point = begin + (end - begin) * (done + steps / 2) / job.steps
            temperature = self.cost_per_order * hot * (cold / hot) ** point
            tolerated = self.parameters.tolerated_share * max(0.0, 1 - point / STRICT_FROM)
            annealer.anneal(steps, temperature, tolerated)
            done += steps
            if job.allowance is None and (score := annealer.best_score()):
                self._shown = min(self._shown, score)
        return done

    def _seed(self) -> int:
        return int(self.random.integers(2**63))

    def _seconds_left(self) -> float:
        if self._control.seconds is None:
            return np.inf
        reserve = SECONDS_PER_ORDER * len(self.model.orders)
        return self._control.seconds - reserve - self._control.elapsed

    def _must_stop(self) -> bool:
        control = self._control
        if control.iterations is not None and self.steps_taken >= control.iterations:
            return True
        return control.is_stopped or self._seconds_left() <= 0
