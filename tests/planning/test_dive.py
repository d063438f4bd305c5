"""The choices of the first network, on a master with two pipelines."""

import numpy as np
import pytest

from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.benders.dive import dive
from jpong_model.planning.solvers.benders.master import MasterSolution

COST = np.array([100.0, 50.0, 1.0])


def propose(lower, upper):
    """The first pipeline is half needed, or else 80 of fuel. The second is a tenth needed, or else 6."""
    model = highs.new_model(np.append(COST, 1.0), np.append(lower, 0.0), np.append(upper, np.inf))
    highs.add_rows(model, np.array([[160.0, 0, 1, 0], [0, 60.0, 0, 1]]), np.array([80.0, 6.0]), np.inf)
    model.run()
    return MasterSolution(model.getObjectiveValue(), highs.primal_and_dual(model)[0][:3], *np.zeros((3, 0)))


@pytest.mark.parametrize(
    ("dear", "built"), [((np.inf, np.inf), [1, 1]), ((46.0, 46.0), [1, 1]), ((10.0, 10.0), [1, 0])]
)
def test_a_dear_pipeline_is_left_out_only_if_doing_without_costs_little(dear, built):
    lower, upper = dive(
        propose, (np.zeros(3), np.array([1, 1, np.inf])), COST, np.array([True, True, False]), dear, 0.2
    )
    assert lower.tolist() == [*built, 0]
    assert upper.tolist() == [*built, np.inf]


@pytest.mark.parametrize(("needed", "built"), [(0.05, 0), (0.15, 1)])
def test_a_pipeline_that_is_more_than_a_sliver_has_a_threshold_of_its_own(needed, built):
    """It costs 100, and fuel in its place 101 for the whole."""

    def one_pipeline(lower, upper):
        share = np.clip(needed, lower, upper)
        return MasterSolution(100 * share[0] + 101 * max(0.0, needed - share[0]), share, *np.zeros((3, 0)))

    bounds = dive(one_pipeline, (np.zeros(1), np.ones(1)), COST[:1], np.array([True]), (10.0, 90.0), 0.2)
    assert np.ravel(bounds).tolist() == [built, built]
