import json
from pathlib import Path

import pytest

from optimizer import problem_from_json, solve

CASES = sorted((Path(__file__).parent / "cases").glob("*.json"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
@pytest.mark.parametrize("seed", [0, 1])
def test_each_case_gets_its_optimum(path, seed):
    case = json.loads(path.read_text())
    plan = solve(problem_from_json(case["problem"]), iterations=5000, seed=seed, threads=1)
    assert (len(plan.unassigned), float(plan.cost)) == (case["unassigned"], case["cost"]), case[
        "why"
    ]
