"""The script behind the table of fitted circuits still finds them."""

import re

import numpy as np
import pytest

from cirq_dct import Transform
from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.recipe import Recipe
from tests.reference import distance_from_scipy
from tools.fitting.__main__ import solve
from tools.fitting.families import FAMILIES
from tools.fitting.problems import Problem, all_problems
from tools.fitting.search import fitted
from tools.fitting.seeds import seeds_for


@pytest.mark.parametrize(("name", "construction"), [("dct2", "fitted"), ("dct2 core", "lean")])
def test_a_short_search_beats_the_derived_circuit(name, construction, monkeypatch):
    monkeypatch.setattr(fitted_table, "table", lambda: ())
    problem = Problem(name, 3, "chain", tunable=True)
    entry = solve(problem, 60, np.random.default_rng(0), fresh=True)
    assert entry.cost[0] < min(seed.length for seed in seeds_for(problem, fresh=True))

    monkeypatch.setattr(fitted_table, "table", lambda: (entry,))
    transform = Transform("dct2", 8)
    blueprint = transform.build(Recipe(construction, wiring="chain", windows=True))
    assert distance_from_scipy(transform, blueprint) < 1e-12


def test_the_script_covers_the_whole_table():
    assert {Problem.of(entry) for entry in fitted_table.table()} <= set(all_problems())


def test_the_table_serves_gates_and_controls_on_every_device():
    def served(problem):
        recipe = Recipe(wiring=problem.wiring, tunable=problem.tunable)
        return fitted_table.lookup(problem.name, problem.num_qubits, recipe)

    problems = [p for p in all_problems() if re.search("whole|flagged|move|controlled", p.name)]
    assert problems
    assert [str(problem) for problem in problems if not served(problem)] == []


# DST-I's derived circuits take an ancilla, so its searches start from random ones.
@pytest.mark.parametrize("name", sorted(FAMILIES.keys() - {"dst1", "dst1 measured", "dst1 whole"}))
def test_a_familys_derived_circuits_meet_its_goal(name):
    family = FAMILIES[name]
    size = min(size for size in family.sizes if size > 2)
    problem = Problem(name, size, family.wirings[0], tunable=True)
    errors = [fitted(problem, seed, steps=0).error for seed in seeds_for(problem, fresh=True)]
    assert errors
    assert max(errors) < 1e-20
