import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizer import ProblemError, problem_from_json, problem_to_json, read_problem, solve
from tests.optimizer.problems import line, line_data, random_data, town_data

JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hired": {"fixed_cots": 1}}, "vehicle 'hired': unknown key 'fixed_cots'.*'fixed_cost'"),
        ({"sped": 3}, "unknown key 'sped'.*'speed'"),
        ({"a": {"demand": -1}}, "order 'A': demand must be at least 0, not -1"),
        ({"a": {"demand": "4"}}, "order 'A': demand must be a number, not '4'"),
        ({"a": {"demand": True}}, "order 'A': demand must be a number"),
        ({"a": {"demand": float("nan")}}, "order 'A': demand must be a number"),
        ({"a": {"demand": [1, 2]}}, "order 'A': demand must have one number per kind of load"),
        ({"a": {"id": 5}}, "order number 1: id must be text"),
        ({"a": {"id": "B"}}, "orders: id 'B' is used 2 times"),
        ({"a": {"window": [9, 5]}}, "order 'A': window ends at 5, before it starts at 9"),
        ({"a": {"needs": "lift"}}, "order 'A': needs must be a list"),
        ({"a": {"depot": "X"}}, "order 'A': depot 'X' is not in depots"),
        ({"a": {"y": None}}, "order 'A': y is missing"),
        ({"a": {"x": None, "y": None}}, "order 'A': needs x and y"),
        ({"a": {"x": None, "y": None, "lat": 1, "lon": 1}}, "order 'A': needs x and y, as depot"),
        ({"a": {"x": None, "y": None, "lat": 91, "lon": 1}}, "order 'A': lat must be at most 90"),
        ({"own": {"fleet": "own"}}, "vehicle 'own': fleet must be 'internal' or 'contracted'"),
        ({"own": {"count": 1.5}}, "vehicle 'own': count must be a whole number"),
        ({"own": {"fixed_cost": None}}, "vehicle 'own': fixed_cost must be a number, not null"),
        ({"speed": 0}, "speed must be above 0"),
        ({"distances": [[0]]}, "distances must have 4 rows"),
        ({"distances": [[0] * 4] * 3 + [[0]]}, r"distances, row 4 \('C'\): must have 4 numbers"),
        ({"durations": [[0, 1, "2", 3]] * 4}, "durations, row 1 .*column 3 must be a number"),
        ({"durations": [[0, -1, 2, 3]] * 4}, "durations, row 1 .*column 2 must be at least 0"),
    ],
)
def test_bad_input_names_the_item_and_the_field(changes, message):
    with pytest.raises(ProblemError, match=message):
        line(**changes)


def test_too_many_orders_are_refused():
    with pytest.raises(ProblemError, match="there are 10,001, and the limit is 10,000"):
        problem_from_json(town_data(10_001))


@given(st.integers(0, 10_000), st.data(), JUNK)
def test_any_value_anywhere_gives_a_plan_or_one_line(seed, data, junk):
    problem = random_data(seed)
    items = [problem, *problem["depots"], *problem["orders"], *problem["vehicles"]]
    item = data.draw(st.sampled_from(items))
    item[data.draw(st.sampled_from(sorted(item)))] = junk
    try:
        parsed = problem_from_json(problem)
    except ProblemError as error:
        assert len(str(error).splitlines()) == 1
    else:
        plan = solve(parsed, iterations=50, threads=1)
        served = sum(len(route.orders) for route in plan.routes)
        assert served + len(plan.unassigned) == len(parsed.orders)


@given(st.integers(0, 10_000))
def test_what_is_written_reads_back_the_same(seed):
    problem = problem_from_json(random_data(seed))
    written = json.loads(json.dumps(problem_to_json(problem), allow_nan=False))
    again = problem_from_json(written)
    assert (again.places, again.vehicles) == (problem.places, problem.vehicles)
    assert problem_to_json(again) == written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(tmp_path, encoding):
    path = tmp_path / "day.txt"
    path.write_text(json.dumps(line_data(name="Würzburg"), ensure_ascii=False), encoding)
    assert read_problem(path).name == "Würzburg"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"id,x,y", "line 1: this is not the start of"),
        (b'{"depots": [\n}', "line 2, column 1: not valid JSON"),
        (b'{\n"name": "W\xfcrzburg"}', "line 2: is not UTF-8"),
        (b'{"speed": 1, "speed": 2}', "'speed' is there more than once"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[1]", "expected an object"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_named_with_the_cause(tmp_path, content, message):
    (tmp_path / "day.json").write_bytes(content)
    with pytest.raises(ProblemError, match=f"day.json: .*{message}"):
        read_problem(tmp_path / "day.json")
