"""What each part of the search gives: the cost without it, over the cost with everything."""

from statistics import fmean

from benchmarks.files import instance
from benchmarks.ours import OURS, VARIANTS
from benchmarks.runs import Run, run_all
from benchmarks.tables import percent, table

BREEDING = ("No set partitioning", "No crossover", "No population", "No fleet moves")
# A large day is not bred in a short run, so only the other variants change its search.
PROBLEMS = {
    "paper-12": BREEDING,
    "mixed-100": BREEDING,
    "mixed-200": BREEDING,
    "day-100": BREEDING,
    "mixed-1000": ("One cooling", "No fleet moves"),
}


def ablation(seconds: float, seeds: int, jobs: int) -> str:
    runs = [
        Run(instance(name), variant, seconds, seed)
        for name, variants in PROBLEMS.items()
        for variant in (OURS, *variants)
        for seed in range(1, seeds + 1)
    ]
    results = run_all(runs, jobs)

    def cell(name: str, variant: str) -> str:
        if variant not in (OURS, *PROBLEMS[name]):
            return "–"
        usual, cost = (
            fmean(each.cost for each in results if (each.run.path.stem, each.run.solver) == key)
            for key in ((name, OURS), (name, variant))
        )
        return f"{cost:,.1f}" if variant == OURS else percent(cost / usual - 1)

    rows = ([variant, *(cell(name, variant) for name in PROBLEMS)] for variant in VARIANTS)
    return table(["Variant", *PROBLEMS], rows)
