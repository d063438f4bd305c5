"""Primal recovery: the cheapest convex combination of recent iterates, as in a Dantzig-Wolfe restricted master.

An iterate operates every block for one set of investments, but may violate a linking constraint or an elastic row. A
convex combination keeps every row that each iterate keeps. Its weights can mend the others, and so can buying more of
whatever only relaxes the blocks' rows.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import daxpy

from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.benders.budgets import LinkingConstraints
from jpong_model.planning.solvers.blocks import Blocks, part
from jpong_model.planning.solvers.mga_objective import MgaObjective
from jpong_model.planning.solvers.program import tightens
from jpong_model.planning.solvers.tuning import BendersTuning

HARD = 1e6  # the price of violating a row that must hold


@dataclass(frozen=True)
class Combination:
    values: np.ndarray
    merit: float  # its cost, with its violations of active linking constraints at their penalties
    infeasible: bool  # whether it violates a row that no repair can mend


class Recovery:
    """What all pools of one program share: the rows that an iterate may violate, and what each parameter can mend."""

    def __init__(self, blocks: Blocks, links: LinkingConstraints, tuning: BendersTuning) -> None:
        self.blocks, self.links, self.tuning = blocks, links, tuning
        program, own = blocks.program, blocks.program.columns.take(blocks.parameters)
        self._watched = blocks.master_rows[:0]
        self.matrix, self.limits = program.matrix[self._watched], program.rows.take(self._watched)
        self.watch(blocks.master_rows)
        self.binding = np.zeros(0, dtype=int)

        in_block = np.ones(program.matrix.shape[0], dtype=bool)
        in_block[blocks.master_rows] = in_block[blocks.linking_rows] = False
        self.roundable = ~tightens(program.matrix, program.rows)[blocks.parameters]
        # More of these can be bought without solving a block again.
        relaxing = ~tightens(program.matrix, program.rows, in_block)[blocks.parameters]
        self.buyable = relaxing & (own.cost >= 0) & ~own.integer & np.isfinite(own.lower)
        # And these no block depends on at all, such as a year's low-carbon fuel.
        in_a_block = np.zeros(program.matrix.shape[1], dtype=bool)
        in_a_block[program.matrix.indices[np.repeat(in_block, np.diff(program.matrix.indptr))]] = True
        self.yearly = self.buyable & ~in_a_block[blocks.parameters]

    def watch(self, rows: np.ndarray) -> None:
        """Every combination is held to these rows from now on."""
        if len(rows := np.setdiff1d(rows, self._watched)):
            program, self._watched = self.blocks.program, np.append(self._watched, rows)
            self.matrix = sp.vstack([self.matrix, program.matrix[rows]], format="csr")
            self.limits = program.rows.take(self._watched)


class IteratePool:
    """Iterates whose investments lie within one node's bounds. An `mga` objective says which combination is best."""

    def __init__(
        self,
        recovery: Recovery,
        lower: np.ndarray,
        upper: np.ndarray,
        only_yearly: bool = False,
        mga: MgaObjective | None = None,
    ) -> None:
        self._mga = mga
        self._recovery, self.lower, self.upper = recovery, lower, upper
        self._iterates: list[_Iterate] = []
        self._buyable = np.flatnonzero((recovery.yearly if only_yearly else recovery.buyable) & (lower < upper))

    def add(self, values: np.ndarray, lasting: bool = False) -> None:
        recovery, values, parameters = self._recovery, values.copy(), self._recovery.blocks.parameters
        values[parameters] = np.where(recovery.yearly, self.lower, values[parameters])
        self._iterates = [one for one in self._iterates if one.lasting or one.age < recovery.tuning.iterates_kept]
        for one in self._iterates:
            one.age += 1
        self._iterates.append(
            _Iterate(values, recovery.blocks.program.objective(values), np.zeros(0), np.zeros(0), lasting)
        )

    def best(self, link_rows: np.ndarray, link_prices: np.ndarray) -> Combination:
        """If these linking constraints may be violated at their prices."""
        recovery, links = self._recovery, self._recovery.links
        parameters, program, own = recovery.blocks.parameters, recovery.blocks.program, recovery.matrix.shape[0]
        activity = np.column_stack([one.activity(recovery, link_rows) for one in self._iterates])
        limits = np.array(
            [
                np.append(recovery.limits.lower, links.lower[link_rows]),
                np.append(recovery.limits.upper, links.upper[link_rows]),
            ]
        )
        # Measured from a limit, an activity keeps its digits.
        origin = np.nan_to_num(np.where(np.isfinite(limits[1]), limits[1], limits[0]), neginf=0.0)
        activity, limits = activity - origin[:, None], limits - origin
        on_parameters = sp.vstack([part(recovery.matrix, parameters), links.on_parameters[link_rows]], format="csr")
        effect = on_parameters @ sp.eye_array(len(parameters), format="csr")[:, self._buyable]
        prices = np.append(np.full(own, HARD), link_prices)
        weights, bought = self._solve(activity, effect, limits, prices)
        values = np.zeros(len(program.columns.cost))
        for used in np.flatnonzero(weights):
            self._iterates[used].age = 0
            values = daxpy(self._iterates[used].values, values, a=weights[used])  # in place, unlike NumPy
        values[parameters[self._buyable]] += bought
        violation = _violation(activity @ weights + effect @ bought, limits)
        violation[violation <= highs.VIOLATED] = 0.0
        return Combination(values, program.objective(values) + float(prices @ violation), bool(violation[:own].any()))

    def _solve(
        self, activity: np.ndarray, effect: sp.csr_array, limits: np.ndarray, prices: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Weights and purchases. Of the many watched rows, only those that turn out violated are loaded."""
        recovery, count, buyable = self._recovery, len(self._iterates), self._buyable
        own, costs = recovery.matrix.shape[0], np.array([one.cost for one in self._iterates])
        columns = recovery.blocks.parameters[buyable]
        spent = objective = np.append(costs - costs.min(), recovery.blocks.program.columns.cost[columns])
        if mga := self._mga:
            priced = np.array([mga.prices @ one.values[recovery.blocks.parameters] for one in self._iterates])
            objective = spent + np.append(priced - priced.min(), mga.prices[buyable])
        model = highs.new_model(objective, 0.0, np.inf, presolve="off", primal_feasibility_tolerance=1e-9)
        highs.add_rows(model, np.ones((1, count)), 1.0, 1.0)
        held = np.column_stack([one.values[columns] for one in self._iterates])
        capped, most = np.isfinite(self.upper[buyable]), np.maximum(self.upper[buyable], held.max(axis=1))
        highs.add_rows(
            model, sp.hstack([held, sp.eye_array(len(buyable))], format="csr")[capped], -np.inf, most[capped]
        )
        if mga:
            (budget,) = highs.add_rows(model, spent[None, :], -np.inf, mga.budget - costs.min())
            highs.add_slacks(model, np.array([budget]), -1.0, recovery.tuning.overspending)
        first, rows = model.getNumRow(), np.zeros(0, dtype=int)
        new = np.append(recovery.binding, np.arange(own, len(prices)))
        while True:
            added = highs.add_rows(model, sp.hstack([activity[new], effect[new]]), *limits[:, new])
            for limited, sign in zip(np.isfinite(limits[:, new]), (1.0, -1.0), strict=True):
                fines = prices[new][limited]
                slacks = highs.add_slacks(model, added[limited], sign, fines)
                for slack, fine in zip(slacks, fines, strict=True) if mga else ():
                    model.changeCoeff(budget, slack, min(fine, recovery.tuning.overspending))
            rows = np.append(rows, new)
            highs.run(model)
            solved, duals = highs.primal_and_dual(model)
            weights, bought = np.split(np.maximum(solved[: len(objective)], 0.0), [count])
            if not weights.any():
                return np.eye(count)[-1], bought
            weights /= weights.sum()
            violation = _violation(activity @ weights + effect @ bought, limits)
            violation[rows] = 0.0
            new = np.flatnonzero(violation > highs.VIOLATED)
            if not len(new):
                recovery.binding = rows[(duals[first:] != 0) & (rows < own)]
                return weights, bought
            new = new[np.argsort(-violation[new], kind="stable")[: recovery.tuning.recovery_batch]]


@dataclass
class _Iterate:
    values: np.ndarray
    cost: float
    on_watched: np.ndarray
    on_links: np.ndarray
    lasting: bool
    age: int = 0  # iterations since it was last used

    def activity(self, recovery: Recovery, link_rows: np.ndarray) -> np.ndarray:
        if len(self.on_watched) < recovery.matrix.shape[0]:
            self.on_watched = recovery.matrix @ self.values
        if len(self.on_links) < len(recovery.links):
            self.on_links = recovery.links.matrix @ self.values
        return np.append(self.on_watched, self.on_links[link_rows])


def _violation(activity: np.ndarray, limits: np.ndarray) -> np.ndarray:
    return np.maximum(limits[0] - activity, activity - limits[1])
