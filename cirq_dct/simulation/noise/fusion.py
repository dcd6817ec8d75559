"""Gates and their noise fused into superoperators that Cirq's simulator applies in one pass."""

from collections.abc import Sequence

import cirq
import numpy as np

from cirq_dct.devices.noise_sources.effects import Precession
from cirq_dct.simulation.noise.grouping import Block

_IDENTITY = np.eye(4, dtype=complex)
_CACHED_ELEMENTS = 2**19
_PIECE_ELEMENTS = 2**14


@cirq.value_equality
class FusedChannel(cirq.Gate):
    """Some gates on one or two qubits and all their noise, as one channel.

    Args:
        matrix: The superoperator with interleaved axes: row and column of the first qubit, then
            of the second. `cirq.operation_to_superoperator` gives it in Cirq's order.
        gates: How many of the circuit's gates it holds, which diagrams show.
    """

    def __init__(self, matrix: np.ndarray, gates: int) -> None:
        if matrix.shape not in ((4, 4), (16, 16)):
            raise ValueError(f"Expected a 4×4 or 16×16 superoperator, not shape {matrix.shape}.")
        self._matrix, self._gates = matrix, gates
        self._shape = (2,) if len(matrix) == 4 else (2, 2)

    def _qid_shape_(self) -> tuple[int, ...]:
        return self._shape

    def _is_parameterized_(self) -> bool:
        return False

    def _has_kraus_(self) -> bool:
        return True

    def _kraus_(self) -> Sequence[np.ndarray]:
        axes = 2 * len(self._shape)
        sides = [*range(0, axes, 2), *range(1, axes, 2)]
        tensor = self._matrix.reshape((2,) * 2 * axes).transpose(sides + [axes + i for i in sides])
        return cirq.superoperator_to_kraus(tensor.reshape(self._matrix.shape))

    def _apply_channel_(self, args: cirq.ApplyChannelArgs) -> np.ndarray:
        tensor = args.target_tensor
        # Only a slice of a larger array is copied by this, and it cannot be rearranged in place.
        if tensor.ravel(order="K").flags.owndata:
            return NotImplemented
        axes = sum(zip(args.left_axes, args.right_axes, strict=True), ())
        return apply_in_place(self._matrix, tensor, axes, args.out_buffer.ravel(order="K"))

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return (str(self), "#2")[: len(self._shape)]

    def _value_equality_values_(self) -> tuple[object, ...]:
        return tuple(self._matrix.ravel().tolist()), self._gates

    def __str__(self) -> str:
        return f"Fused({self._gates} gate{'s' * (self._gates != 1)})"

    def __repr__(self) -> str:
        return f"{__name__}.FusedChannel(np.array({self._matrix.tolist()}), gates={self._gates})"


def fused_circuit(
    blocks: Sequence[Block], matrices: Sequence[np.ndarray], qubits: Sequence[cirq.Qid]
) -> cirq.Circuit:
    """A moment for each block, holding its superoperator as one channel."""
    moments = []
    for block, matrix in zip(blocks, matrices, strict=True):
        channel = FusedChannel(matrix, [effect.line for effect in block.effects].count(None))
        moments.append(
            cirq.Moment.from_ops(cirq.GateOperation(channel, [qubits[i] for i in block.qubits]))
        )
    return cirq.Circuit.from_moments(*moments)


def fuse(block: Block, detunings: np.ndarray) -> list[np.ndarray]:
    """The block's superoperator for each row of detunings."""
    total = _IDENTITY
    waiting = dict.fromkeys(block.qubits, _IDENTITY)
    for effect in block.effects:
        qubit = effect.qubits[0]
        if isinstance(effect, Precession):
            factors = np.ones((len(detunings), 4, 1), complex)
            factors[:, 2, 0] = effect.phases(detunings)
            factors[:, 1] = factors[:, 2].conj()
            waiting[qubit] = factors * waiting[qubit]
        elif len(effect.qubits) == 1:
            waiting[qubit] = _product(effect.superoperator(), waiting[qubit])
        else:
            matrix = effect.superoperator()
            if qubit != block.qubits[0]:
                matrix = matrix.reshape(4, 4, 4, 4).transpose(1, 0, 3, 2).reshape(16, 16)
            total = _product(matrix, _product(_kron(*waiting.values()), total))
            waiting = dict.fromkeys(block.qubits, _IDENTITY)
    total = _product(_kron(*waiting.values()), total) if len(waiting) == 2 else waiting[qubit]
    return list(total) if total.ndim == 3 else [total] * len(detunings)


def _product(later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    """`_IDENTITY` stands for any size. At these sizes NumPy's overhead is the whole cost."""
    if later is _IDENTITY or earlier is _IDENTITY:
        return earlier if later is _IDENTITY else later
    return later.dot(earlier) if earlier.ndim == 2 else later @ earlier


def _kron(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if first is second is _IDENTITY:
        return _IDENTITY
    product = first[..., :, None, :, None] * second[..., None, :, None, :]
    return product.reshape(*product.shape[:-4], 16, 16)


def apply_in_place(
    matrix: np.ndarray, tensor: np.ndarray, axes: Sequence[int], scratch: np.ndarray
) -> np.ndarray:
    """Multiply the axes by the matrix. The result is a view of the tensor's own memory.

    The axes are moved towards the front of memory and left there. That keeps long unused axes at
    the back, where they make the next copy's inner loop long.
    """
    layout = sorted(range(tensor.ndim), key=tensor.strides.__getitem__, reverse=True)
    if tensor.size > _CACHED_ELEMENTS:
        return _apply_in_pieces(matrix, tensor, axes, layout, scratch)
    order = list(dict.fromkeys([*axes, *layout]))
    source = tensor.transpose(order)
    scratch.reshape(source.shape)[...] = source
    memory = tensor.ravel(order="K")
    np.matmul(matrix, scratch.reshape(len(matrix), -1), out=memory.reshape(len(matrix), -1))
    places = sorted(range(tensor.ndim), key=order.__getitem__)
    return memory.reshape(source.shape).transpose(places)


def _apply_in_pieces(
    matrix: np.ndarray,
    tensor: np.ndarray,
    axes: Sequence[int],
    layout: Sequence[int],
    scratch: np.ndarray,
) -> np.ndarray:
    """The same for a large tensor, one cache-sized piece at a time."""
    outer, size = [axis for axis in layout if axis not in axes], len(matrix)
    inner: list[int] = []
    while size < _PIECE_ELEMENTS:
        inner.insert(0, outer.pop())
        size *= tensor.shape[inner[0]]
    # Only axes of the same length can trade places within a piece.
    moving = [axis for axis in (*axes, *inner) if tensor.shape[axis] == 2]
    places = dict(zip(moving, sorted(moving, key=layout.index), strict=True))
    result = tensor.transpose([places.get(axis, axis) for axis in range(tensor.ndim)])
    source, target = (each.transpose(*outer, *axes, *inner) for each in (tensor, result))
    piece = source.shape[len(outer) :]
    before = scratch[:size].reshape(len(matrix), -1)
    after = np.empty_like(before)
    for index in np.ndindex(source.shape[: len(outer)]):
        np.copyto(before.reshape(piece), source[index])
        np.matmul(matrix, before, out=after)
        np.copyto(target[index], after.reshape(piece))
    return result
