import pytest

from optimizer import RateCard, Vehicle, ahp


def vehicle(capacity, length, fixed, rate):
    rates = RateCard(fixed_cost=fixed, cost_per_distance=rate)
    return Vehicle(id="v", fleet="contracted", capacity=capacity, max_distance=length, rates=rates)


def test_scores_are_the_mean_of_each_criterions_shares():
    vehicles = [vehicle(300, 100, 100, 10), vehicle(100, 100, 50, 30)]
    first = (3 / 4 + 1 / 2 + 1 / 3 + 3 / 4) / 4
    assert ahp.scores(vehicles, ahp.Weights()) == pytest.approx([first, 1 - first])


def test_weights_decide_the_order():
    vehicles = [vehicle(300, 100, 100, 10), vehicle(100, 100, 50, 30)]
    assert ahp.rank(vehicles, ahp.Weights()) == [0, 1]
    assert ahp.rank(vehicles, ahp.Weights(fixed_cost=20)) == [1, 0]


def test_zero_costs_and_absent_limits_rank_best():
    scores = ahp.scores([vehicle(0, 50, 10, 1), vehicle(0, None, 0, 0)], ahp.Weights())
    assert scores == pytest.approx([0.2, 0.8])


def test_weights_cannot_all_be_zero():
    with pytest.raises(ValueError, match="above 0"):
        ahp.Weights(0, 0, 0, 0)
