import math

import pytest

from optimizer import ProblemError, read_problem, solve

CORDEAU = """2 3 2 2
0 80
90 70
1 10 0 2 7 1 2 1 2
2 0 10.5 3 9 1 2 1 2
3 0 0 0 0 0 0
4 50 50 0 0 0 0
"""
CORDEAU_WITH_WINDOWS = """6 1 1 1
500 200
1 3 4 2 12 1 2 1 2 399 525
2 0 0 0 0 0 0 0 1000
"""
VRPLIB = """NAME : tiny
COMMENT : "ends with EOF: no"
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
3 -2 0
2 1 1
DEMAND_SECTION
1 0
2 6
3 7
DEPOT_SECTION
1
-1
EOF
"""
MIXED_FLEET = (
    VRPLIB.replace("CVRP", "HFVRP")
    .replace("CAPACITY : 10", "VEHICLES : 3")
    .replace(
        "DEPOT_SECTION",
        "CAPACITY_SECTION\n1 6\n2 6\n3 9\nVEHICLES_FIXED_COST_SECTION\n1 5\n2 5\n3 8\n"
        "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 2\n2 2\n3 3\nDEPOT_SECTION",
    )
)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "problem").write_text(text)
        return read_problem(tmp_path / "problem", **options)

    return read


def cost(problem):
    return float(solve(problem, iterations=200).cost)


def test_cordeau_gives_each_depot_its_own_vehicles(read):
    problem = read(CORDEAU)
    assert [(o.id, o.y, o.service, o.demand) for o in problem.orders] == [
        ("1", 0, 2, (7,)),
        ("2", 10.5, 3, (9,)),
    ]
    assert [(v.depot, v.count, v.capacity, v.max_duration) for v in problem.vehicles] == [
        ("3", 3, (80,), None),
        ("4", 3, (70,), 90),
    ]


def test_cordeau_windows_are_the_last_two_fields(read):
    problem = read(CORDEAU_WITH_WINDOWS)
    assert (problem.orders[0].window, problem.depots[0].window) == ((399, 525), (0, 1000))


def test_cvrp_legs_are_rounded_unless_told_otherwise(read):
    assert cost(read(VRPLIB)) == 6
    assert cost(read(VRPLIB, round_distances=False)) == pytest.approx(4 + 2 * math.sqrt(2))


def test_vrplib_rows_go_by_their_numbers(read):
    assert [(order.x, order.demand) for order in read(VRPLIB).orders] == [(1, (6,)), (-2, (7,))]


def test_a_row_per_vehicle_is_counted_and_not_rounded(read):
    problem = read(MIXED_FLEET)
    assert [vehicle.count for vehicle in problem.vehicles] == [2, 1]
    assert cost(problem) == pytest.approx(5 + 2 * 2 * math.sqrt(2) + 8 + 3 * 4)


@pytest.mark.parametrize(
    ("shape", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2\n1 0 3 2\n3 0"),
        ("LOWER_ROW", "1\n2 3"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
    ],
)
def test_an_explicit_matrix_is_read(read, shape, numbers):
    text = VRPLIB.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {shape}")
    problem = read(text.replace("EOF\n", f"EDGE_WEIGHT_SECTION\n{numbers}\n"))
    assert problem.distances.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CORDEAU.replace("2 3 2 2", "1 3 2 2"), "line 1: Cordeau type 1 is not supported"),
        (CORDEAU.replace("2 3 2 2", "2 3 3 2"), "take 8 lines, and the file has 7"),
        (CORDEAU.replace("10.5", "10,5"), "line 5: y must be a number, not '10,5'"),
        (CORDEAU.replace("2 7", "2 -7"), "line 4: demand must be at least 0"),
        (CORDEAU_WITH_WINDOWS.replace(" 525", ""), "line 3: the window's end is missing"),
        (VRPLIB.replace("3 7\n", ""), "DEMAND_SECTION: row 3 of 3 is missing"),
        (VRPLIB.replace("3 7\n", "2 7\n"), "line 14: row 2 of DEMAND_SECTION is there twice"),
        (VRPLIB.replace("3 7\n", "3 x\n"), "line 14: DEMAND_SECTION must be a number"),
        (VRPLIB.replace("CAPACITY : 10\n", ""), "CAPACITY is missing"),
        (VRPLIB.replace("EUC_2D", "GEO"), "line 5: EDGE_WEIGHT_TYPE 'GEO' is not supported"),
        (VRPLIB.replace("DEPOT_", "PRIZE_"), "line 15: 'PRIZE_SECTION' is not supported"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(ProblemError, match=message):
        read(text)
