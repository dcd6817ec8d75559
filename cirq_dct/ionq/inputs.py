"""A user's signal or signals, as the rows that a transform or a circuit is run on."""

import math
from collections.abc import Sequence

import cirq
import numpy as np
import numpy.typing as npt

from cirq_dct.compiler import Compiled
from cirq_dct.operators.gates import SpectralGate
from cirq_dct.signals import as_signal
from cirq_dct.signals.arrays import as_numbers
from cirq_dct.signals.axes import flat_if_shaped
from cirq_dct.transforms import Transform

# How the signals are arranged, () for a lone one, and each as a flat row.
Rows = tuple[tuple[int, ...], np.ndarray]


def transform_rows(transform: Transform, signal: npt.ArrayLike) -> Rows:
    """Axes before the transform's own count the signals."""
    values = as_numbers(signal)
    if several := _several(values, [transform.shape]):
        return several
    samples = flat_if_shaped(as_signal(values), transform.shape)
    transform.embed(samples)  # Refuses a signal that does not fit.
    return (), samples.reshape(1, -1)


def circuit_rows(compiled: Compiled, signal: npt.ArrayLike) -> Rows:
    """Amplitudes of the circuit's sorted qubits. A signal may leave out the filters' heralds."""
    values, width = as_numbers(signal), len(compiled.input_qubits)
    sizes = [2**width, 2 ** (width - len(compiled.heralds))]
    transform = _lone_operators_transform(compiled)
    shapes = [(size,) for size in sizes] + (
        [transform.shape, (transform.size,)] if transform else []
    )
    shape, rows = _several(values, shapes) or ((), as_signal(values).reshape(1, -1))
    # Short signals that together just fill the register must not pass for one.
    is_shaped = (
        shape or values.squeeze().ndim <= 1 or (transform and values.shape == transform.shape)
    )
    if not is_shaped or (rows.shape[1],) not in shapes:
        wanted = " or ".join(map(str, sorted({math.prod(each) for each in shapes})))
        raise ValueError(
            f"The circuit's {width} qubits take {wanted} amplitudes in a row, but the signal has "
            f"the shape {values.shape}."
        )
    if len(zero := np.argwhere(~rows.any(axis=1).reshape(shape))):
        place = ",".join(map(str, zero[0]))
        raise ValueError(f"Signal {place} is all zero, and no quantum state has zero length.")
    if transform and rows.shape[1] == transform.size:
        rows = np.array([transform.embed(row) for row in rows])
    if rows.shape[1] == 2**width:
        return shape, rows
    states = np.zeros((len(rows), *(2,) * width), rows.dtype)
    data = (slice(None), *(0 if at in compiled.heralds else slice(None) for at in range(width)))
    states[data] = rows.reshape(states[data].shape)
    return shape, states.reshape(len(rows), -1)


def _several(values: np.ndarray, shapes: Sequence[tuple[int, ...]]) -> Rows | None:
    lone = {tuple(side for side in shape if side != 1) for shape in shapes}
    lone |= {(math.prod(shape),) for shape in shapes}
    if not values.size or values.squeeze().shape in lone:
        return None
    for shape in shapes:
        if values.shape[-len(shape) :] == shape:
            if not np.isfinite(values).all():
                as_signal(values)  # Names the place.
            return values.shape[: -len(shape)], values.reshape(-1, math.prod(shape))
    return None


def _lone_operators_transform(compiled: Compiled) -> Transform | None:
    """If the circuit is one evolution or filter, whose data is in the register's order."""
    operations = compiled.reference.all_operations() if compiled.reference else ()
    gates = [op for op in operations if not isinstance(op.gate, cirq.MeasurementGate)]
    if len(gates) != 1 or not isinstance(gate := gates[0].gate, SpectralGate):
        return None
    data = list(gates[0].qubits[gate.heralds :])
    is_whole = len(gates[0].qubits) == len(compiled.input_qubits)
    return gate.transform if is_whole and data == sorted(data) else None
