"""The matrices of whole gates and spectral operators, from SciPy and their definitions alone."""

import functools

import numpy as np
import scipy.linalg

from references.transforms import points_of, scipy_transform

_FIRST_K = {"dct1": 0, "dct2": 0, "dst1": 1, "dst2": 1}


def gate_matrix(kind: str, order: int) -> np.ndarray:
    """The transform on its whole register: DCT-I ⊕ i·DST-I, or 1 ⊕ DST-I."""

    def block(name: str) -> np.ndarray:
        return scipy_transform(name, np.eye(points_of(name, order)))

    if kind == "dct1":
        return scipy.linalg.block_diag(block("dct1"), 1j * block("dst1"))
    return scipy.linalg.block_diag(1, block(kind)) if kind == "dst1" else block(kind)


def state_wavenumbers(kind: str, order: int) -> np.ndarray:
    """k for each basis state of the register after the transform."""
    index = np.arange(2**order)
    if kind == "dct1":
        return np.concatenate([index, [2**order], index[1:]]).astype(float)
    if kind == "dht":
        return np.minimum(index, 2**order - index).astype(float)
    return index + (0.0 if kind == "dst1" else _FIRST_K.get(kind, 0.5))


def _modes_and_values(kinds, orders, function):
    modes = functools.reduce(np.kron, map(gate_matrix, kinds, orders))
    grid = np.meshgrid(*map(state_wavenumbers, kinds, orders), indexing="ij")
    if function is None:
        return modes, sum(k**2 for k in grid).ravel(), None
    spare = sum((k == 0) * (kind == "dst1") for kind, k in zip(kinds, grid, strict=True)) > 0
    with np.errstate(all="ignore"):
        return modes, function(*grid).ravel(), spare.ravel()


def evolution_matrix(kinds, orders, angle, energies=None) -> np.ndarray:
    modes, values, spare = _modes_and_values(kinds, orders, energies)
    values = values if spare is None else np.where(spare, 0, values)
    return modes.conj().T @ (np.exp(-1j * angle * values)[:, None] * modes)


def filter_matrix(kinds, orders, gains) -> np.ndarray:
    modes, values, spare = _modes_and_values(kinds, orders, gains)
    values = np.where(spare, 1, values)
    cos, sin = (modes.conj().T @ (v[:, None] * modes) for v in (values, np.sqrt(1 - values**2)))
    return np.block([[cos, -sin], [sin, cos]])


def controlled_matrix(matrix: np.ndarray, patterns=((1,),)) -> np.ndarray:
    active = {int("".join(map(str, pattern)), 2) for pattern in patterns}
    states = range(2 ** len(patterns[0]))
    return scipy.linalg.block_diag(
        *(matrix if s in active else np.eye(len(matrix)) for s in states)
    )
