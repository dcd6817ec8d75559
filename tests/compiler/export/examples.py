"""Gates of every sort beside their matrices, which come from SciPy."""

import cirq
import numpy as np
import pytest

from cirq_dct import Transform, spectral_evolution, spectral_filter
from references.operators import controlled_matrix, evolution_matrix, filter_matrix, gate_matrix
from tests.operators.examples import gate_of, transform_of

KINDS = ["dct1", "dct2", "dct3", "dct4", "dst1", "dst2", "dst3", "dst4", "dht"]


def gains(k):
    return np.cos(k * k) / 2


def evolution(kinds, orders):
    gate = spectral_evolution(transform_of(kinds, orders), 0.7)
    return gate, evolution_matrix(kinds, orders, 0.7)


def filtered(kind, order):
    gate = spectral_filter(transform_of([kind], [order]), gains)
    return gate, filter_matrix([kind], [order], gains)


def whole(kind, order):
    return gate_of(kind, order), gate_matrix(kind, order)


def controlled(gate, matrix, *patterns):
    patterns = patterns or ((1,),)
    gate = gate.controlled(control_values=cirq.SumOfProducts(patterns))
    return gate, controlled_matrix(matrix, patterns)


def inverted(gate, matrix):
    return gate**-1, matrix.conj().T


SMALL = {
    **{kind: whole(kind, 3 - (kind == "dct1")) for kind in KINDS},
    **{f"controlled {kind}": controlled(*whole(kind, 2)) for kind in KINDS},
    "two axes": (
        Transform(("dst4", "dct2"), (2, 4)),
        np.kron(gate_matrix("dst4", 1), gate_matrix("dct2", 2)),
    ),
    "inverse": inverted(*whole("dct1", 2)),
    "controlled inverse": inverted(*controlled(*whole("dct1", 1), (0,))),
    "two controls": controlled(*whole("dct4", 2), (0, 1)),
    "two patterns": controlled(*whole("dct2", 2), (0, 1), (1, 0)),
    "evolution": evolution(["dst1"], [2]),
    "evolution on two axes": evolution(["dct4", "dst2"], [1, 2]),
    "controlled evolution": controlled(*evolution(["dst2"], [2])),
    "filter": filtered("dct2", 2),
    "controlled inverse filter": controlled(*inverted(*filtered("dst4", 2)), (0,)),
}
each_small_gate = pytest.mark.parametrize(("gate", "matrix"), SMALL.values(), ids=SMALL)


def assert_acts_as(unitary, matrix):
    """The ancillas are the lowest bits. A block of unit columns means that they end clean."""
    step = len(unitary) // len(matrix)
    np.testing.assert_allclose(unitary[::step, ::step], matrix, rtol=0, atol=1e-10)
