"""The script behind the table of fitted circuits still finds them."""

import numpy as np
import pytest

from cirq_dct import Transform
from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.recipe import Recipe
from tests.reference import distance_from_scipy
from tools.fitting.__main__ import solve
from tools.fitting.problems import Problem, all_problems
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
