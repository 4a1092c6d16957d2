"""The genetic algorithm: founders, then mutants and children of two parents or of all routes seen."""

from dataclasses import replace

from optimizer.hga.crew import Crew
from optimizer.hga.crossover import cross, mutate
from optimizer.hga.genome import Genome
from optimizer.hga.jobs import HOT, Job
from optimizer.hga.population import Population
from optimizer.hga.recombination import Recombination

LEAST_PATIENCE = 20_000
# With several jobs a thread, little time is lost in waiting for the last.
JOBS_PER_THREAD = 3


class Breeding:
    def __init__(self, crew: Crew) -> None:
        self._crew, self._parameters = crew, crew.parameters
        self._orders = len(crew.model.servable)
        self._population = Population(self._parameters.population, len(crew.model.orders))
        self._recombination = Recombination(crew)
        self._founders = 0
        self._recombined: Genome | None = None
        # A longer run can afford founders that are annealed more slowly.
        self._pace = (
            max(1, crew.budget.steps_left / self._orders / self._parameters.pace_from)
            ** self._parameters.pace_power
        )

    def run(self, given: Genome | None, until: float) -> None:
        crew, budget = self._crew, self._crew.budget
        if given is not None:
            self._population.add(given, spacing=0)
        patience = LEAST_PATIENCE + self._parameters.patience * self._orders**2
        while budget.steps_left and budget.fraction < until:
            if budget.steps_taken - crew.steps_at_best > patience:
                return
            self._generation()

    def _generation(self) -> None:
        crew, recombination = self._crew, self._recombination
        partition = recombination.partition(self._population.members)
        jobs: list[Job] = []
        if partition is None:
            per_thread = 1 if crew.threads == 1 or self._is_founding else JOBS_PER_THREAD
            jobs = [self._next_job() for _ in range(crew.threads * per_thread)]
        while partition and sum(job.steps for job in jobs) < recombination.steps_beside:
            jobs.append(self._next_job())
        sieve = recombination.sieve()
        spacing = self._parameters.spacing * (1 - crew.budget.fraction)
        for outcome in crew.run([replace(job, sieve=sieve) for job in jobs], partition):
            recombination.pool.add(outcome.crop)
            if outcome.best is not None:
                self._population.add(outcome.best, spacing)
        if partition is not None:
            recombination.learn_from(partition)
            self._recombined = partition.plan

    @property
    def _is_founding(self) -> bool:
        parameters, fraction = self._parameters, self._crew.budget.fraction
        is_early = self._founders < parameters.population and fraction < parameters.founder_share
        return is_early or len(self._population.members) < 2

    def _next_job(self) -> Job:
        crew, parameters, tables = self._crew, self._parameters, self._crew.model.tables
        whole_steps = int(parameters.founder_steps * self._orders * self._pace)
        if self._recombined is not None:
            genome, self._recombined = self._recombined, None
            return Job(genome=genome, steps=whole_steps // 2, begin=parameters.warm)
        if self._is_founding:
            self._founders += 1
            return Job(genome=crew.new_plan(), steps=whole_steps)
        host, donor = self._population.parents(crew.random)
        is_mutant = crew.random.random() < parameters.mutation_rate
        child = (
            mutate(tables, host, crew.random)
            if is_mutant
            else cross(tables, host, donor, crew.random)
        )
        return Job(
            genome=child.genome,
            steps=int(parameters.child_steps * len(child.changed) * self._pace),
            begin=parameters.mutant_begin if is_mutant else parameters.warm,
            prices=host.prices,
            focus=child.changed,
            place_absent=True,
        )
