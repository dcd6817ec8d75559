"""Evolutions and filters as Cirq gates."""

import math
from pathlib import Path

import cirq
import numpy as np
import pytest
import scipy.linalg
import sympy

import cirq_dct
from cirq_dct import Transform, spectral_evolution, spectral_filter
from cirq_dct.transforms import KINDS
from references.operators import evolution_matrix, filter_matrix
from tests.operators.examples import transform_of

RESOLVERS = [cirq_dct.json_resolver, *cirq.DEFAULT_RESOLVERS]
BOX, T = Transform("dst2", 4), sympy.Symbol("t")
AXES = [((kind,), (3,)) for kind in KINDS] + [
    (("dst1", "dct1"), (2, 1)),
    (("dst2", "dct4", "dht"), (1, 2, 2)),
]
GATES = [
    spectral_evolution(BOX, 0.3),
    spectral_evolution(Transform("dst1", 3), 2 * T + sympy.pi / 3),
    spectral_evolution(Transform(("dct2", "dst3"), (2, 4)), -1.5, lambda a, b: a * b),
    spectral_filter(BOX, [1, 0.5, -0.25, 0]),
    spectral_filter(Transform("dct1", 3), [0.1, 0.2, 0.3]) ** -1,
]


def energies(*k):
    return np.sqrt(1 + sum(each**2 for each in k)) + k[0]


def gains(*k):
    return np.cos(energies(*k))


@pytest.mark.parametrize(("kinds", "orders"), AXES, ids=str)
def test_matrices_and_decompositions_equal_the_definition(kinds, orders):
    transform = transform_of(kinds, orders)
    for gate, wanted in (
        (spectral_evolution(transform, 0.37), evolution_matrix(kinds, orders, 0.37)),
        (spectral_evolution(transform, 2, energies), evolution_matrix(kinds, orders, 2, energies)),
        (spectral_filter(transform, gains), filter_matrix(kinds, orders, gains)),
    ):
        np.testing.assert_allclose(cirq.unitary(gate), wanted, atol=1e-12)
        np.testing.assert_allclose(cirq.unitary(gate**-1), wanted.conj().T, atol=1e-12)
        cirq.testing.assert_decompose_is_consistent_with_unitary(gate)


@pytest.mark.parametrize(
    ("kind", "points", "ends"),
    [("dst1", 7, (2, 2)), ("dst2", 8, (3, 3)), ("dct2", 8, (1, 1)), ("dct4", 8, (1, 3))],
)
def test_the_wavenumbers_diagonalise_the_second_difference(kind, points, ends):
    laplacian = 2 * np.eye(points) - np.eye(points, k=1) - np.eye(points, k=-1)
    laplacian[0, 0], laplacian[-1, -1] = ends
    transform = Transform(kind, points)
    gate = spectral_evolution(transform, 0.9, lambda k: 2 - 2 * np.cos(np.pi * k / 8))
    block = cirq.unitary(gate)[np.ix_(transform.indices, transform.indices)]
    np.testing.assert_allclose(block, scipy.linalg.expm(-0.9j * laplacian), atol=1e-12)


@pytest.mark.parametrize("gate", GATES, ids=str)
def test_cirqs_protocols(gate):
    setup = "import cirq\nimport cirq_dct\nimport sympy"
    cirq.testing.assert_implements_consistent_protocols(
        gate, setup_code=setup, exponents=(1, -1, 0.5, sympy.Symbol("s"))
    )
    cirq.testing.assert_json_roundtrip_works(gate, resolvers=RESOLVERS)
    assert len({gate, gate**1, gate**-1}) == 2


def test_the_stored_gates_still_open():
    stored = Path(__file__).with_name("fixtures") / "gates.json"
    assert cirq.read_json(stored, resolvers=RESOLVERS) == GATES


def test_diagrams():
    herald, *data = cirq.LineQubit.range(3)
    circuit = cirq.Circuit(spectral_evolution(BOX, T)(*data), (GATES[3] ** -1)(herald, *data))
    cirq.testing.assert_has_diagram(
        circuit,
        """
0: ────────────────────────────herald─────────────
                               │
1: ───DST-II evolution(t·k²)───DST-II filter^-1───
      │                        │
2: ───#2───────────────────────#2─────────────────
""",
    )


def test_a_function_may_be_a_table_or_any_callable():
    table = np.sqrt([1, 2, 3, 4])
    same = [table, list(table), np.sqrt, math.sqrt, lambda k: math.sqrt(k) if k > 0 else 0]
    assert {spectral_evolution(BOX, 1, each) for each in same} == {spectral_evolution(BOX, table)}
    assert spectral_filter(BOX, lambda k: 0.5) == spectral_filter(BOX, [0.5] * 4)


@pytest.mark.parametrize(
    "length",
    [
        np.hypot,
        lambda *k: np.linalg.norm(k),
        lambda *k: np.sqrt(np.sum(np.square(k))),
        lambda a, b: sympy.sqrt(a * a + b * b),
        lambda a, b: math.hypot(a, b) * a.is_integer(),
    ],
)
def test_a_function_written_for_one_point_is_called_on_each(length):
    gate = spectral_evolution(Transform("dst2", (2, 4)), length)
    wanted = np.hypot([[1], [2]], [1, 2, 3, 4])
    np.testing.assert_allclose(gate.table, wanted.ravel())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: spectral_filter(BOX, [1, 1, -1.5, 0]), "between −1 and 1, but one is -1.5"),
        (lambda: spectral_filter(BOX, [1, 0]), r"shape \(2,\), but the 4-point DST-II has \(4,\)"),
        (lambda: spectral_filter(BOX, [1, 0, 0.5j, 0]), "must be real.* at k = 3"),
        (lambda: spectral_filter(BOX, [1, None, 0, 0]), "must be finite.* at k = 2"),
        (lambda: spectral_filter(BOX, "abcd"), "array of real numbers"),
        (lambda: spectral_filter(BOX, [T] * 4), "array of real numbers"),
        (lambda: spectral_filter(Transform("dct2", 4), lambda k: 1 / k), "finite.* at k = 0"),
        (lambda: spectral_filter(Transform("dct2", (2, 2)), lambda k: 0), "one k for each axis"),
        (lambda: spectral_filter(Transform("dct2", (2, 2)), np.cos), "one k for each axis"),
        (lambda: spectral_filter(Transform("dct2", 4), lambda k: k < 3 and 1 / k), "at k = 0"),
        (lambda: spectral_filter(Transform("dct2", 2**30), np.cos), r"limited to 2\*\*20"),
        (lambda: spectral_evolution(BOX, math.nan), "finite real number or a symbol"),
        (lambda: spectral_evolution(BOX, 10**400), "finite real number or a symbol"),
        (lambda: spectral_evolution(BOX, 1j), "finite real number or a symbol"),
        (lambda: spectral_evolution(BOX, "t"), "finite real number or a symbol"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_kind_is_no_transform():
    with pytest.raises(TypeError, match="Expected a transform"):
        spectral_evolution("dst2", 0.1)
