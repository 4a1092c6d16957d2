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


def test_consistent_judgments_give_their_own_proportions():
    judgments = ahp.Judgments((2, 4, 8, 2, 4, 2))
    assert judgments.weights.shares == pytest.approx([8 / 15, 4 / 15, 2 / 15, 1 / 15])
    assert judgments.consistency_ratio == pytest.approx(0, abs=1e-9)


def test_judgments_that_go_round_in_a_circle_are_inconsistent():
    # Each row is 1, 3, 1, 1/3 in some order, so the eigenvalue is their sum.
    judgments = ahp.Judgments((3, 1, 1 / 3, 3, 1, 3))
    assert judgments.consistency_ratio == pytest.approx((16 / 3 - 4) / 3 / 0.9)


def test_the_judgment_that_fits_least_is_named():
    assert ahp.Judgments((2, 4, 1 / 4, 2, 4, 2)).oddest_pair == ("capacity", "variable_cost")


@pytest.mark.parametrize("ratios", [(1,) * 5, (1, 1, 1, 1, 1, 10), (1, 1, 1, 1, 1, float("nan"))])
def test_judgments_stay_on_saatys_scale(ratios):
    with pytest.raises(ValueError, match="from 1/9 to 9"):
        ahp.Judgments(ratios)
