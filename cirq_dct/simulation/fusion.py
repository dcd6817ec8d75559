"""Gates and their noise fused into superoperators that Cirq's simulator applies in one pass."""

from collections.abc import Sequence

import cirq
import numpy as np

from cirq_dct.simulation.steps import Block, Precession

_IDENTITY = np.eye(4, dtype=complex)
_CACHED_ELEMENTS = 2**19
_PIECE_ELEMENTS = 2**14


class FusedChannel(cirq.Gate):
    """Blocks applied in order, each as one superoperator (see `steps`), to qids of this shape.

    They are one gate because Cirq's dispatch of an operation costs more than a small product.
    """

    def __init__(
        self, shape: tuple[int, ...], blocks: Sequence[Block], superoperators: Sequence[np.ndarray]
    ) -> None:
        self._shape, self._blocks, self._superoperators = shape, blocks, superoperators

    def _qid_shape_(self) -> tuple[int, ...]:
        return self._shape

    def _is_parameterized_(self) -> bool:
        return False

    def _apply_channel_(self, args: cirq.ApplyChannelArgs) -> np.ndarray:
        tensor, scratch = args.target_tensor, args.out_buffer.ravel(order="K")
        sides = list(zip(args.left_axes, args.right_axes, strict=True))
        for block, matrix in zip(self._blocks, self._superoperators, strict=True):
            axes = [axis for qubit in block.qubits for axis in sides[qubit]]
            tensor = _apply_in_place(matrix, tensor, axes, scratch)
        return tensor


def fuse(block: Block, detunings: np.ndarray) -> list[np.ndarray]:
    """The block's superoperator for each row of detunings."""
    total = _IDENTITY
    waiting = dict.fromkeys(block.qubits, _IDENTITY)
    for step in block.steps:
        qubit = step.qubits[0]
        if isinstance(step, Precession):
            factors = np.ones((len(detunings), 4, 1), complex)
            factors[:, 2, 0] = step.phases(detunings)
            factors[:, 1] = factors[:, 2].conj()
            waiting[qubit] = factors * waiting[qubit]
        elif len(step.qubits) == 1:
            waiting[qubit] = _product(step.superoperator(), waiting[qubit])
        else:
            matrix = step.superoperator()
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


def _apply_in_place(
    matrix: np.ndarray, tensor: np.ndarray, axes: Sequence[int], scratch: np.ndarray
) -> np.ndarray:
    """Multiply the axes by the matrix. The result is a view of the tensor's own memory.

    The axes are moved towards the front of memory and left there. That keeps long unused axes at
    the back, where they make the next copy's inner loop long.
    """
    layout = sorted(range(tensor.ndim), key=tensor.strides.__getitem__, reverse=True)
    if tensor.size > _CACHED_ELEMENTS:
        return _apply_in_pieces(matrix, tensor, axes, layout, scratch)
    order = [*axes, *(axis for axis in layout if axis not in axes)]
    source = tensor.transpose(order)
    np.copyto(scratch.reshape(source.shape), source)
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
