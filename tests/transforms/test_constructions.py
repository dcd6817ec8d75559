import functools

import cirq
import numpy as np
import pytest
import scipy.linalg

from cirq_dct import OMEGA, Transform
from cirq_dct.transforms import KINDS
from cirq_dct.transforms.blocks import arithmetic
from cirq_dct.transforms.constructions import named, paper
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.decoding import decode
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape
from tests.reference import (
    assert_samples_the_spectrum,
    distance_from_scipy,
    points_of,
    scipy_transform,
)

DERIVED = {
    "paper": Recipe("paper"),
    "no ancilla": Recipe(),
    "one flag": Recipe(ancillas=1),
    "all flags": Recipe(ancillas=9),
    "parities": Recipe(ancillas=9, parities=True),
    "chain": Recipe(ancillas=2, wiring="chain", parities=True),
}


def two_qubit_gates(blueprint):
    return sum(len(op.qubits) == 2 for op in blueprint.operations)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", DERIVED)
def test_derived_circuits_equal_scipy_with_their_global_phase(kind, name):
    for order in (1, 2, 4, 5):
        transform = Transform(kind, points_of(kind, order))
        blueprint = transform.build(DERIVED[name])
        assert all(len(op.qubits) <= 2 for op in blueprint.operations)
        assert distance_from_scipy(transform, blueprint, up_to_phase=False) < 1e-12


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("construction", ["lean", "paper", "mirrored"])
def test_measured_circuits_sample_the_squared_coefficients(kind, construction):
    recipe = Recipe(construction, ancillas=2, parities=construction != "paper")
    for order in (1, 3, 4):
        if named(construction).applies(Axis(kind, order), recipe):
            transform = Transform(kind, points_of(kind, order))
            blueprint = transform.build(recipe, measured_only=True)
            decoder = functools.partial(decode, blueprint.decoders)
            assert_samples_the_spectrum(transform, blueprint, decoder)
        else:
            assert kind[-1] in "34t"


def test_the_mirrored_outcome_n_is_impossible():
    blueprint = Transform("dct2", 4).build(Recipe("mirrored"), measured_only=True)
    assert list(decode(blueprint.decoders, range(8))) == [0, 1, 2, 3, -1, 3, 2, 1]


@pytest.mark.parametrize(("block", "sine_phase"), [("2", -1), ("4", -1j)])
def test_the_papers_circuits_are_its_block_unitaries(block, sine_phase):
    tape = Tape(3, 4, Recipe("paper"), 1 / 16)
    x, b = getattr(paper, f"type{block}")(tape, [0, 1, 2], 3)
    blueprint = tape.finish([*x, b]).in_place()
    cosine, sine = (scipy_transform(name + block, np.eye(8)) for name in ("dct", "dst"))
    np.testing.assert_allclose(
        blueprint.circuit.unitary(blueprint.input_qubits),
        scipy.linalg.block_diag(cosine, sine_phase * sine),
        atol=1e-12,
    )


@pytest.mark.parametrize("width", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("block", "action"), [("increment_if", lambda x: x + 1), ("negate_if", lambda x: -x)]
)
def test_arithmetic_matches_the_integers(width, block, action):
    tape, size = Tape(width, width + 1, Recipe(), 0.0), 2**width
    getattr(arithmetic, block)(tape, width, range(width))
    blueprint = tape.finish(tape.inputs)
    images = [*range(size), *(size + action(x) % size for x in range(size))]
    unitary = blueprint.circuit.unitary(blueprint.input_qubits)
    np.testing.assert_allclose(unitary, np.eye(2 * size)[:, images], atol=1e-12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("construction", ["lean", "paper"])
def test_gates_grow_as_n_squared_with_no_spare_qubits(kind, construction):
    small, large = (
        two_qubit_gates(Transform(kind, points_of(kind, order)).blueprint(construction))
        for order in (10, 20)
    )
    assert large < 4.6 * small


@pytest.mark.parametrize("order", [3, 4, 7, 12])
def test_counts_follow_the_derivation(order):
    pairs = order * (order - 1) // 2
    dct2 = Transform("dct2", 2**order).blueprint(ancillas=order)
    assert two_qubit_gates(dct2) == (order - 1) + pairs + 10 * (order - 2) + 2
    assert len(dct2.qubits) == 2 * order - 2
    assert two_qubit_gates(Transform("dct4", 2**order).blueprint()) == pairs + 3 * (order - 1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("construction", ["lean", "paper"])
def test_symbolic_circuits_have_one_symbol_that_matters(kind, construction):
    transform = Transform(kind, (points_of(kind, 2), points_of(kind, 3)))
    blueprint = transform.blueprint(construction, symbolic=True)
    assert cirq.parameter_symbols(blueprint.circuit) == {OMEGA}
    assert blueprint.resolver.value_of(OMEGA) == 1 / 16
    assert distance_from_scipy(transform, blueprint, up_to_phase=False) < 1e-12
