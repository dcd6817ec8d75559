"""The classical last step of a measured circuit: from an outcome to a coefficient's index."""

from collections.abc import Sequence

import attrs
import numpy as np
import numpy.typing as npt

IMPOSSIBLE = -1


def _as_tuple(values: Sequence[int]) -> tuple[int, ...]:
    return tuple(values)


@attrs.frozen
class Decoder:
    """Reads one axis of a transform from its share of the measured bits.

    Attributes:
        parities: For each bit of the value K, lowest first, the mask of the measured bits whose
            parity gives it.
        size: The number of coefficients.
        flips: The bits of K that are then inverted.
        mirrored: Whether K and -K stand for the same coefficient.
        first: The value that stands for the first coefficient.
        backwards: Whether the coefficients come in reverse order.
        table: If not empty, what replaces each value of K before that.
    """

    parities: tuple[int, ...] = attrs.field(converter=_as_tuple)
    size: int
    flips: int = 0
    mirrored: bool = False
    first: int = 0
    backwards: bool = False
    table: tuple[int, ...] = attrs.field(default=(), converter=_as_tuple)

    @classmethod
    def direct(cls, width: int, size: int, first: int = 0) -> "Decoder":
        """Return the decoder of a register that holds the index in plain binary."""
        return cls(tuple(1 << bit for bit in range(width)), size, first=first)

    def __call__(self, outcomes: np.ndarray) -> np.ndarray:
        values = np.zeros_like(outcomes)
        for bit, mask in enumerate(self.parities):
            values |= (np.bitwise_count(outcomes & mask).astype(np.int64) & 1) << bit
        values ^= self.flips
        if self.table:
            values = np.array(self.table)[values]
        if self.mirrored:
            values = np.minimum(values, 2 ** len(self.parities) - values)
        values -= self.first
        possible = (values >= 0) & (values < self.size)
        return np.where(possible, self.size - 1 - values if self.backwards else values, IMPOSSIBLE)


def decode(decoders: Sequence[Decoder], outcomes: npt.ArrayLike) -> np.ndarray:
    """Return each outcome's row-major index; the first axis has the most significant bits."""
    remaining = np.asarray(outcomes, dtype=np.int64)
    indices, possible, stride = np.zeros_like(remaining), np.full(remaining.shape, True), 1
    for decoder in reversed(decoders):
        width = len(decoder.parities)
        index = decoder(remaining & (2**width - 1))
        possible &= index != IMPOSSIBLE
        indices += stride * index
        remaining, stride = remaining >> width, stride * decoder.size
    return np.where(possible, indices, IMPOSSIBLE)
