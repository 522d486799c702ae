"""Proposes decisions with HiGHS. Reads lines of JSON `[key, tame model, model]` and writes `[key, decisions]`.

A big-M program on the tame model chooses the integers and the samples to give up. With those fixed, the true model is
an LP with no big-M, which is solved with several safety margins. The caller checks every decision, so none need hold.

Models are as in `case.rs`. Here an affine function is an array of its coefficients, followed by its constant.
"""

import itertools
import json
import math
import sys

try:
    import highspy
    import numpy as np
except ImportError:
    sys.exit(77)

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": 500,
    "mip_rel_gap": 1e-6,
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-9,
    # On programs this small, these take most of the time and add little.
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    # Only a safety net.
    "time_limit": 20.0,
}
# Shares of the size of a row's terms by which it is tightened.
MARGINS = [0.0, 1e-12, 1e-9, 1e-7, 1e-5]
# The share by which a tangent plane overstates the 2-norm, so that finitely many are enough.
OVERSTATEMENT = 1e-8
TANGENT_ROUNDS = 200
SEARCH_ROUNDS = 4
# An integer beyond this is heading for a huge bound, so the LP leaves it free and it is rounded afterwards.
LARGE = 100


def affine(function):
    return np.array(function["coefficients"] + [function["constant"]])


class Model:
    def __init__(self, data):
        self.lower = np.array([v["lower"] for v in data["variables"]])
        self.upper = np.array([math.inf if v["upper"] is None else v["upper"] for v in data["variables"]])
        self.integer = np.array([v["integer"] for v in data["variables"]])
        cost = affine(data["objective"])[:-1] * (-1 if data["maximize"] else 1)
        self.cost = cost / abs(cost).max()
        self.rows = [affine(row) for row in data["rows"]]
        self.chances = [Chance(chance, np.array(data["samples"])) for chance in data["chances"]]

    def greatest(self, functions):
        """The greatest value in the box of each affine function."""
        slopes = functions[..., :-1]
        return np.maximum(slopes * self.lower, slopes * self.upper).sum(axis=-1) + functions[..., -1]


class Chance:
    def __init__(self, data, samples):
        self.count = len(samples)
        self.radius = data["radius"]
        self.dual = {"L1": math.inf, "L2": 2, "LInf": 1}[data["norm"]]
        self.at_risk = round(data["risk"] * self.count, 9)
        self.most_unsafe = math.ceil(self.at_risk) - 1 if self.radius > 0 else math.floor(self.at_risk)
        # For each condition, each sample's slack. A constant normal is scaled to length 1.
        self.slacks = []
        # The one normal that depends on the decision, if its length matters.
        self.normal = None
        for condition in data["conditions"]:
            normal = np.array([affine(entry) for entry in condition["normal"]])
            slacks = affine(condition["base"]) + samples @ normal
            if not normal[:, :-1].any():
                slacks /= np.linalg.norm(normal[:, -1], self.dual)
            elif self.radius > 0:
                self.normal = normal
            self.slacks.append(slacks)

        # The normal's length is its greatest product with one of these. The 2-norm gathers more as it goes.
        axes = np.eye(samples.shape[1])
        corners = np.array(list(itertools.product([-1.0, 1.0], repeat=len(axes))))
        if self.dual == 2:
            self.tangents = [*axes, *-axes, *(corners / math.sqrt(len(axes)))]
        else:
            self.tangents = [*corners] if self.dual == 1 else [*axes, *-axes]


class Program:
    """The big-M program or, given each chance constraint's samples to give up, what is left of it."""

    def __init__(self, model, lower, upper, given_up=None, margin=0.0, near=None):
        self.model = model
        self.highs = highspy.Highs()
        for name, value in OPTIONS.items():
            assert self.highs.setOptionValue(name, value) == highspy.HighsStatus.kOk, name
        self.size = len(lower)
        for j in range(self.size):
            self.column(lower[j], upper[j], model.cost[j], integer=model.integer[j] and given_up is None)
        # A function's margin is its product, in absolute values, with this.
        self.margin = margin * np.append(np.zeros(self.size) if near is None else abs(near), 1.0)
        # Each varying normal's chance constraint and the column for its length, and each chance constraint's binaries.
        self.lengths, self.binaries = [], []

        for row in model.rows:
            self.require(self.tightened(row))
        for c, chance in enumerate(model.chances):
            distances = self.add_distances(chance)
            if given_up is None:
                self.add_big_m(chance, distances)
            else:
                self.add_choice(chance, distances, given_up[c])

    def column(self, lower, upper, cost=0.0, integer=False):
        index = self.highs.getNumCol()
        self.highs.addCol(cost, lower, upper, 0, [], [])
        if integer:
            self.highs.changeColIntegrality(index, highspy.HighsVarType.kInteger)
        return index

    def require(self, function, others=()):
        """An affine function of the decision, plus other columns with their coefficients, is at least 0."""
        terms = [(j, a) for j, a in [*enumerate(function[:-1].tolist()), *others] if a != 0]
        self.highs.addRow(-function[-1], math.inf, len(terms), [j for j, _ in terms], [a for _, a in terms])

    def constant(self, value):
        return np.append(np.zeros(self.size), value)

    def tightened(self, function):
        return function - self.constant(abs(function) @ self.margin)

    def add_distances(self, chance):
        """Columns for the samples' distances, cut off at a threshold, of which the least must use up the budget."""
        if chance.radius == 0:
            return [self.column(0, 0)] * chance.count
        length = self.column(1, 1) if chance.normal is None else self.column(0, math.inf)
        if chance.normal is not None:
            self.lengths.append((chance, length))
            for tangent in chance.tangents:
                self.require(-tangent @ chance.normal, [(length, 1)])
        threshold = self.column(0, math.inf)
        distances = [self.column(0, math.inf) for _ in range(chance.count)]
        for distance in distances:
            self.require(self.constant(0), [(threshold, 1), (distance, -1)])
        budget = [(threshold, chance.at_risk - chance.count), (length, -chance.radius * chance.count)]
        self.require(self.constant(0), budget + [(distance, 1) for distance in distances])
        return distances

    def add_big_m(self, chance, distances):
        binaries = [self.column(0, 1, integer=True) for _ in distances]
        self.binaries.append(binaries)
        self.require(self.constant(chance.most_unsafe), [(binary, -1) for binary in binaries])

        # At this distance the last sample at risk would use up the budget alone, so no greater one is needed.
        longest = 1.0
        if chance.normal is not None:
            entries = np.maximum(self.model.greatest(chance.normal), self.model.greatest(-chance.normal))
            longest = np.linalg.norm(entries, chance.dual)
        if chance.radius > 0:
            enough = chance.radius * chance.count * longest / (chance.at_risk - chance.most_unsafe)
            for distance, binary in zip(distances, binaries):
                self.require(self.constant(enough), [(distance, -1), (binary, -enough)])

        for slacks in chance.slacks:
            for slack, distance, binary in zip(slacks, distances, binaries):
                # One of any `most_unsafe + 1` samples is safe, and this one falls only so far short of each.
                shortfall = np.sort(self.model.greatest(slacks - slack))[chance.most_unsafe]
                big_m = max(0.0, min(shortfall, self.model.greatest(-slack)))
                self.require(self.tightened(slack), [(distance, -1), (binary, big_m)])

    def add_choice(self, chance, distances, given_up):
        for i, distance in enumerate(distances):
            if given_up[i]:
                self.highs.changeColBounds(distance, 0, 0)
            else:
                for slacks in chance.slacks:
                    self.require(self.tightened(slacks[i]), [(distance, -1)])

    def solve(self):
        """The values of all columns, or None."""
        self.highs.run()
        solution = self.highs.getSolution()
        stopped_empty = self.highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusNone
        infeasible = self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        values = np.array(solution.col_value)
        return None if stopped_empty or infeasible or not np.isfinite(values).all() else values

    def add_tangents(self, values):
        """Adds a tangent plane wherever the values understate a 2-norm, and tells whether they did."""
        added = False
        for chance, length in self.lengths:
            normal = chance.normal @ np.append(values[: self.size], 1.0)
            true_length = np.linalg.norm(normal)
            if chance.dual == 2 and true_length > max(values[length], 1e-9):
                chance.tangents.append(normal / true_length * (1 + OVERSTATEMENT))
                self.require(-chance.tangents[-1] @ chance.normal, [(length, 1)])
                added = True
        return added

    def solve_with_tangents(self):
        previous = None
        for _ in range(TANGENT_ROUNDS):
            values = self.solve()
            if values is None or np.array_equal(values, previous) or not self.add_tangents(values):
                break
            previous = values
        return values

    def decision(self, values):
        x = values[: self.size]
        return np.clip(np.where(self.model.integer, x.round(), x), self.model.lower, self.model.upper)


def polish(model, x, given_up):
    """A decision for each margin that leaves one, with the integers of `x` and the same samples given up."""
    fixed = model.integer & (abs(x) <= LARGE)
    lower, upper = np.where(fixed, x, model.lower), np.where(fixed, x, model.upper)
    decisions = []
    for margin in MARGINS:
        program = Program(model, lower, upper, given_up, margin, near=x)
        values = program.solve_with_tangents()
        if values is not None:
            x = program.decision(values)
            decisions.append(x)
    return decisions


def propose(tame, model):
    decisions = []
    margin, x = 0.0, None
    for _ in range(SEARCH_ROUNDS):
        program = Program(tame, tame.lower, tame.upper, margin=margin, near=x)
        values = program.solve()
        if values is None:
            break
        x = program.decision(values)
        polished = polish(model, x, [values[binaries] > 0.5 for binaries in program.binaries])
        decisions += [x, *polished]
        # A search that ran out of nodes would do so again.
        if len(polished) == len(MARGINS) and program.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break

        # Search again if the choice left no room for a margin, or owed its cost to a 2-norm that was too short.
        understated = program.add_tangents(values)
        for searched, solved in zip(tame.chances, model.chances):
            searched.tangents = solved.tangents = list(np.unique(searched.tangents + solved.tangents, axis=0))
        if len(polished) < len(MARGINS) - 1:
            margin = MARGINS[-1]
        elif not understated or tame.cost @ (polished[0] - x) <= 1e-5 * abs(tame.cost @ x):
            break
    return sorted({tuple(decision.tolist()) for decision in decisions})


for line in sys.stdin:
    key, tame_data, model_data = json.loads(line)
    # The leading newline ends any line that an interrupted run left unfinished.
    print("\n" + json.dumps([key, propose(Model(tame_data), Model(model_data))]), end="", flush=True)
