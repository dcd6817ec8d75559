"""What to compute: a kind and a size."""

import functools
import math
import numbers
import operator
import re
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
import numpy.typing as npt
import scipy.fft

from cirq_dct.transforms import constructions
from cirq_dct.transforms.blueprint import Blueprint, side_by_side
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.decoding import Decoder
from cirq_dct.transforms.kinds import (
    MAX_ORDER,
    order_of,
    parse_kind,
    register_size,
    title_of,
)
from cirq_dct.transforms.recipe import DEFAULT_CONSTRUCTION, Design, Recipe, Scope

MAX_MATRIX_POINTS = 2**13 + 1
Points = int | tuple[int, ...]


def _as_points(points: int | Sequence[int]) -> Points:
    sides = tuple(points) if isinstance(points, tuple | list) else (points,)
    whole = all(isinstance(s, numbers.Integral) and not isinstance(s, bool) for s in sides)
    if not whole or not sides:
        raise ValueError(f"points must be a whole number or one for each axis, not {points!r}.")
    first, *rest = (operator.index(side) for side in sides)
    return (first, *rest) if rest else first


def _as_kind(kind: str | Sequence[str]) -> str | tuple[str, ...]:
    names = kind if isinstance(kind, tuple | list) else re.split("[x×,]", str(kind).lower())
    kinds = tuple(map(parse_kind, names if len(names) > 1 or names is kind else [kind]))  # type: ignore[arg-type]
    if not kinds:
        raise ValueError("The list of kinds is empty. Give one kind, or one for each axis.")
    return kinds


def _along(kind: str, values: np.ndarray, axis: int) -> np.ndarray:
    if kind == "dht":
        forward = scipy.fft.fft(values, axis=axis, norm="ortho")
        backward = scipy.fft.ifft(values, axis=axis, norm="ortho")
        mixed = ((1 + 1j) * forward + (1 - 1j) * backward) / 2
        return mixed if np.iscomplexobj(values) else mixed.real
    return getattr(scipy.fft, kind[:3])(values, type=int(kind[3]), axis=axis, norm="ortho")


@attrs.frozen(repr=False)
class Transform:
    """An orthonormal cosine, sine or Hartley transform, as `scipy.fft` defines it.

    Attributes:
        kind: "dct1" to "dct4", "dst1" to "dst4", or "dht". Spellings such as "DCT-II" work too.
            Several axes may each have their own, as in ("dst2", "dct2") or "dst2xdct2".
        points: N = 2**n, but N + 1 for DCT-I and N − 1 for DST-I. A tuple gives the separable
            transform with so many points on each axis, the first in the highest bits.
    """

    kind: str | tuple[str, ...] = attrs.field(converter=_as_kind)
    points: Points = attrs.field(converter=_as_points)

    def __attrs_post_init__(self) -> None:
        if len(self.kind) not in (1, len(self.shape)):
            raise ValueError(
                f"{len(self.kind)} kinds need as many sizes, one for each axis, but points is "
                f"{self.points}."
            )
        if len(set(self.kind)) == 1:
            object.__setattr__(self, "kind", self.kind[0])
        if sum(self.orders) > MAX_ORDER:
            raise ValueError(f"{self.size} points are past the limit of about 2**{MAX_ORDER}.")

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kind of each axis."""
        return self.kind if isinstance(self.kind, tuple) else (self.kind,) * len(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of points along each axis."""
        return self.points if isinstance(self.points, tuple) else (self.points,)

    @property
    def size(self) -> int:
        """The number of points in all."""
        return math.prod(self.shape)

    @property
    def orders(self) -> tuple[int, ...]:
        """n for each axis, where N = 2**n."""
        return tuple(map(order_of, self.kinds, self.shape))

    @property
    def num_qubits(self) -> int:
        """The size of the data register."""
        return sum(map(register_size, self.kinds, self.orders))

    @property
    def decoders(self) -> tuple[Decoder, ...]:
        """What reads a coefficient's index off the data register, for each axis."""
        return tuple(axis.decoder(axis.width) for axis in self._axes())

    @property
    def indices(self) -> Sequence[int]:
        """The basis states of the data register that hold the points, in row-major order."""
        first, *rest = self.decoders
        if all(axis.size == 2 ** len(axis.parities) for axis in rest):
            stride = math.prod(axis.size for axis in rest)
            return range(first.first * stride, (first.first + first.size) * stride)
        indices = np.zeros(1, np.int64)
        for axis in self.decoders:
            points = np.arange(axis.first, axis.first + axis.size)
            indices = ((indices[:, None] << len(axis.parities)) + points).ravel()
        return indices.tolist()

    def matrix(self) -> np.ndarray:
        """Return the reference matrix, from SciPy."""
        if self.size > MAX_MATRIX_POINTS:
            raise ValueError(
                f"The matrix of {self.size} points is past the limit of {MAX_MATRIX_POINTS}. "
                "Use apply, which needs none."
            )
        return functools.reduce(
            np.kron,
            (
                _along(kind, np.eye(side), 0)
                for kind, side in zip(self.kinds, self.shape, strict=True)
            ),
        )

    def apply(self, signal: npt.ArrayLike) -> np.ndarray:
        """Return the signal's coefficients, computed classically, in the shape it was given."""
        values = self._checked(signal)
        axes = range(len(self.shape))
        return functools.reduce(self.along, axes, values.reshape(self.shape)).reshape(values.shape)

    def embed(self, signal: npt.ArrayLike) -> np.ndarray:
        """Return the state of the data register that holds the signal, scaled to unit norm."""
        values = self._checked(signal).ravel()
        largest = max(np.abs(values.real).max(), np.abs(values.imag).max())
        if largest == 0:
            raise ValueError("The signal is all zeros, which no quantum state can hold.")
        # Scaling first keeps the squares from overflowing or vanishing.
        scaled = values.real / largest + 1j * (values.imag / largest)
        state = np.zeros(2**self.num_qubits, complex)
        state[self.indices] = scaled / np.linalg.norm(scaled)
        return state if np.iscomplexobj(values) else state.real.copy()

    def blueprint(
        self, construction: str = DEFAULT_CONSTRUCTION, *, symbolic: bool = False, ancillas: int = 0
    ) -> Blueprint:
        """Return the transform as elementary gates, global phase included, for no device.

        Args:
            construction: "lean" or "paper".
            symbolic: Write powers of ω in terms of `OMEGA`.
            ancillas: The most flag ancillas that the lean circuit may take to save gates.
        """
        constructions.check_exact_phase(construction)
        takes_flags = constructions.named(construction).takes_flags
        recipe = Recipe(construction, ancillas if takes_flags else 0)
        return self.build(recipe, symbolic=symbolic)

    def build(
        self,
        recipe: Recipe,
        *,
        symbolic: bool = False,
        measured_only: bool = False,
        share_ancillas: bool = True,
    ) -> Blueprint:
        """Return the circuit that one of the compiler's recipes describes."""
        parts = (constructions.build(axis, recipe) for axis in self._axes(symbolic, measured_only))
        return functools.reduce(
            functools.partial(side_by_side, share_ancillas=share_ancillas), parts
        )

    def _num_qubits_(self) -> int:
        return self.num_qubits

    def _designs_(self, scope: Scope) -> Iterator[Design]:
        build = functools.partial(
            self.build, symbolic=scope.symbolic, measured_only=scope.measured_only
        )
        axes = self._axes(scope.symbolic, scope.measured_only)
        for recipe in constructions.recipes_for(axes, scope):
            # Stretches of a chain, each with its own ancillas, need no routing.
            apart = recipe.wiring == "chain" and len(axes) > 1
            blueprint = build(recipe, share_ancillas=not apart)
            if apart and len(blueprint.qubits) - self.num_qubits > scope.ancillas:
                blueprint = build(recipe)
            yield constructions.design(recipe, blueprint)

    def _axes(self, symbolic: bool = False, measured_only: bool = False) -> list[Axis]:
        symbol_order = max(self.orders) if symbolic else None
        return [
            Axis(kind, order, symbol_order, measured_only)
            for kind, order in zip(self.kinds, self.orders, strict=True)
        ]

    def _checked(self, signal: npt.ArrayLike) -> np.ndarray:
        values = np.asarray(signal)
        if values.dtype.kind not in "biufc":
            raise ValueError("The signal must be an array of numbers.")
        if values.shape not in (self.shape, (self.size,)):
            given = "×".join(map(str, values.shape)) or "no"
            raise ValueError(f"The signal has {given} samples, but the transform is the {self}.")
        if not np.isfinite(values).all():
            raise ValueError("The signal holds NaN or infinity.")
        return values.astype(complex if np.iscomplexobj(values) else float)

    def along(self, values: np.ndarray, axis: int) -> np.ndarray:
        """Return the one-dimensional transform of every line of `values` along an axis."""
        return _along(self.kind if isinstance(self.kind, str) else self.kind[axis], values, axis)

    def __str__(self) -> str:
        titles = map(title_of, [self.kind] if isinstance(self.kind, str) else self.kind)
        return f"{'×'.join(map(str, self.shape))}-point {' × '.join(titles)}"

    def __repr__(self) -> str:
        return f"cirq_dct.Transform({self.kind!r}, points={self.points!r})"
