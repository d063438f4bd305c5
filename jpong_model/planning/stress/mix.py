"""The cheapest mix of the stretches' operations that keeps every link, and the prices to try next."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solving import highs
from jpong_model.planning.solving.errors import UnsolvedError
from jpong_model.planning.stress.fixed_year import ANY_PRICE
from jpong_model.planning.stress.layout import PARTS, Layout
from jpong_model.planning.stress.proof import least_within
from jpong_model.planning.stress.stretch import Stretch

_BROKEN = 1e-7
_PRIMAL_SIMPLEX = 4


@dataclass(frozen=True)
class Mix:
    weights: np.ndarray
    yearly_values: np.ndarray
    cost: float
    shed_cost: float


class Mixer:
    """A Dantzig-Wolfe master problem. Its own columns are the yearly ones, such as the reservoir's levels."""

    def __init__(self, layout: Layout) -> None:
        self._layout, program = layout, layout.program
        self._own = own = np.flatnonzero(program.block < 0)
        self._entries = layout.entries(own, np.arange(PARTS), -1.0)
        self._model = highs.new_model(
            program.cost[own], program.lower[own], program.upper[own], simplex_dual_edge_weight_strategy=highs.DEVEX
        )
        self._links = highs.add_rows(self._model, self._entries, layout.link_lower, layout.link_upper)
        highs.add_rows(self._model, sp.csr_array((PARTS, len(own))), 1.0, 1.0)
        self._slacks = np.concatenate([highs.add_slacks(self._model, self._links, sign, 0.0) for sign in (1.0, -1.0)])
        highs.start_from_chains(self._model, self._entries, layout.link_lower == layout.link_upper)
        self._offers: list[tuple[np.ndarray, np.ndarray]] = []
        self._shed_costs: list[float] = []

    def offer(self, stretch: Stretch, values: np.ndarray) -> None:
        """A joined stretch stands for all its parts, so their earlier offers stay usable."""
        entries = np.append(stretch.links @ values, np.isin(np.arange(PARTS), stretch.parts))
        highs.add_columns(self._model, np.array([stretch.cost @ values]), 0.0, np.inf, entries[:, None])
        counted = np.flatnonzero(stretch.owns & (values != 0))
        self._offers.append((stretch.columns[counted], values[counted]))
        self._shed_costs.append(float(stretch.cost * self._layout.year.columns.shed[stretch.columns] @ values))

    def propose(self, prices: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """New prices within a step up or down of these, and the links whose prices would go further up or down."""
        values, duals = self._solve(np.append(prices + steps[0], steps[1] - prices))
        return duals[self._links], self._broken(values)

    def _broken(self, values: np.ndarray) -> np.ndarray:
        return values[self._slacks].reshape(2, -1) > _BROKEN

    def _solve(self, slack_costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self._model.changeColsCost(len(self._slacks), self._slacks, slack_costs)
        if (status := highs.run(self._model)) != highs.Status.kOptimal:
            raise UnsolvedError(f"HiGHS could not join the days ('{self._model.modelStatusToString(status)}').")
        self._model.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        return highs.primal_and_dual(self._model)

    def cheapest(self) -> tuple[Mix | None, np.ndarray]:
        """The mix, or None and the links that no mix of the offers keeps."""
        values, _ = self._solve(np.full(len(self._slacks), ANY_PRICE))
        if (broken := self._broken(values)).any():
            return None, broken
        weights = np.maximum(values[-len(self._offers) :], 0.0)
        cost = self._model.getObjectiveValue() + self._layout.program.offset
        return Mix(weights, values[: len(self._own)], cost, float(weights @ self._shed_costs)), broken

    def values(self, mix: Mix) -> np.ndarray:
        values = np.zeros(len(self._layout.program.cost))
        for index in np.flatnonzero(mix.weights):
            columns, offered = self._offers[index]
            values[columns] += mix.weights[index] * offered
        values[self._own] = mix.yearly_values
        return values

    def least_cost(self, prices: np.ndarray) -> float:
        """The links' and the yearly columns' share of the Lagrangian bound at these prices."""
        layout, program = self._layout, self._layout.program
        reduced = program.cost[self._own] - prices @ self._entries
        # Toward an infinite bound, the prices leave only rounding.
        of_columns, _ = least_within(reduced, program.lower[self._own], program.upper[self._own])
        of_links, _ = least_within(prices, layout.link_lower, layout.link_upper)
        return program.offset + of_columns + of_links
