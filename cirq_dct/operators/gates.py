"""Evolutions and filters as Cirq gates."""

import abc
import numbers
import re
import sys
from collections.abc import Iterator, Sequence, Set
from types import NotImplementedType
from typing import Any, Self

import attrs
import cirq
import numpy as np
import sympy

from cirq_dct import transforms
from cirq_dct.operators.products import Factor, SpectralProduct
from cirq_dct.operators.wavenumbers import Function, tabulated, wavenumbers
from cirq_dct.transforms import Transform, TransformGate
from cirq_dct.transforms.blueprint import decomposed
from cirq_dct.transforms.composition.series import shortlist
from cirq_dct.transforms.kinds import title_of
from cirq_dct.transforms.recipe import Scope

# Rounding may take a gain this far past 1.
_GAIN_SLACK = 1e-12
_LARGEST: Any = sys.float_info.max


def spectral_evolution(
    transform: Transform, angle: cirq.TParamVal | Function, energies: Function | None = None
) -> cirq.Gate:
    """Return the gate U†·exp(−i·angle·k²)·U, where U is the transform.

    The wavenumber k of coefficient j is j for DCT-I and DCT-II, j + 1 for DST-I and DST-II,
    j + ½ for types III and IV, and min(j, N − j) for Hartley. On several axes k² is the sum of the
    squares.

    Args:
        transform: Its qubits are the gate's, the first axis most significant.
        angle: In radians: a number or a sympy expression. An array or a callable in its place is
            the whole phase, as `energies` with an angle of 1.
        energies: What to take for k²: an array of the transform's shape, or a callable that gets
            one k for each axis.

    Raises:
        ValueError: The angle or the energies are not real and finite, or have the wrong shape.
    """
    _check_transform(transform)
    is_function = not isinstance(angle, sympy.Basic) and (callable(angle) or np.ndim(angle) > 0)
    if is_function and energies is None:
        angle, energies = 1.0, angle
    table = None if energies is None else tabulated("energies", energies, transform)
    return SpectralEvolution(transform, angle, table)


def spectral_filter(transform: Transform, gains: Function) -> cirq.Gate:
    """Return a gate on a herald qubit and then the data, whose ⟨0|·|0⟩ block is U†·diag(gains)·U.

    Between U and U† it turns the herald about Y by 2·arccos(gain). Start the herald in |0⟩: where
    it then reads 0, the data is filtered.

    Args:
        transform: U.
        gains: Real numbers from −1 to 1: an array of the transform's shape, or a callable that gets
            one wavenumber for each axis; see `spectral_evolution`.

    Raises:
        ValueError: The gains are not real, exceed 1 in size, or have the wrong shape.
    """
    _check_transform(transform)
    table = tabulated("gains", gains, transform)
    if (largest := max(table, key=abs)) and abs(largest) > 1 + _GAIN_SLACK:
        raise ValueError(
            f"A gain must lie between −1 and 1, but one is {largest:.15g}. Divide them all by the "
            "largest, and multiply the result by it."
        )
    return SpectralFilter(transform, 1.0, table)


def _check_transform(transform: object) -> None:
    if not isinstance(transform, Transform):
        raise TypeError(
            'Expected a transform such as cirq_dct.Transform("dst2", points=8), '
            f"not {transform!r:.80}."
        )


def _repr_of(angle: cirq.TParamVal) -> str:
    """Return text that evaluates back, as Cirq's own gates do."""
    if not isinstance(angle, sympy.Expr):
        return repr(angle)
    return re.sub(r"\b(?=[A-Za-z]\w*\(|pi\b(?!'))", "sympy.", sympy.srepr(angle))


def _as_angle(angle: Any) -> cirq.TParamVal:
    if isinstance(angle, sympy.Expr) and angle.free_symbols:
        return angle
    if isinstance(angle, sympy.Expr) and angle.is_real:
        angle = float(angle)
    if isinstance(angle, np.ndarray) and angle.ndim == 0:
        angle = angle.item()
    if not (isinstance(angle, numbers.Real) and -_LARGEST <= angle <= _LARGEST):
        raise ValueError(f"The angle must be a finite real number or a symbol, not {angle!r:.60}.")
    return float(angle)


@attrs.frozen(repr=False, slots=False, cache_hash=True)
class SpectralGate(cirq.Gate):
    """A transform, exp(−i·angle·something diagonal), and the inverse transform."""

    transform: Transform
    angle: cirq.TParamVal = attrs.field(converter=_as_angle)
    table: tuple[float, ...] | None

    heralds = 0

    @abc.abstractmethod
    def _energies(self) -> tuple[float, ...] | None:
        """Return what the angle multiplies at each coefficient, or None for k²."""

    def _element_(self, *, controlled: bool = False) -> SpectralProduct:
        control, herald = (0 if controlled else None), (int(controlled) if self.heralds else None)
        factor = Factor(self.angle, self._energies(), control, herald)
        return SpectralProduct(self.transform, (factor,), controlled + self.heralds)

    def _num_qubits_(self) -> int:
        return self.heralds + self.transform.num_qubits

    def _has_unitary_(self) -> bool:
        return not self._is_parameterized_()

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray | NotImplementedType:
        if self._is_parameterized_():
            return NotImplemented
        qubits = cirq.LineQubit.range(self._num_qubits_())
        forward, first = [], self.heralds
        for kind, decoder in zip(self.transform.kinds, self.transform.decoders, strict=True):
            width = len(decoder.parities)
            forward.append(TransformGate(kind, width).on(*qubits[first : first + width]))
            first += width
        args.target_tensor = cirq.apply_unitaries(forward, qubits, args)  # type: ignore[assignment]
        state = np.moveaxis(args.target_tensor, args.axes, range(-len(qubits), 0))
        angles = (self.angle * self._on_states()).reshape([2] * self.transform.num_qubits)
        if self.heralds:
            low, high = np.moveaxis(state, -len(qubits), 0)
            cos, sin = np.cos(angles), np.sin(angles)
            low[...], high[...] = cos * low - sin * high, sin * low + cos * high
        else:
            state *= np.exp(-1j * angles)
        return cirq.apply_unitaries([op**-1 for op in forward], qubits, args)  # type: ignore[return-value]

    def _on_states(self) -> np.ndarray:
        """Return the energy of every basis state of the data register, type I's spare ones too."""
        transform, table = self.transform, self._energies()
        values = np.zeros(()) if table is None else np.reshape(table, transform.shape)
        for axis, (kind, points) in enumerate(zip(transform.kinds, transform.shape, strict=True)):
            if table is None:
                squares = _with_spare_states(kind, wavenumbers(kind, points) ** 2, 0)
                values = np.add.outer(values, squares)
            else:
                values = _with_spare_states(kind, values, axis)
        return values.ravel()

    def _decompose_with_context_(
        self, qubits: Sequence[cirq.Qid], context: cirq.DecompositionContext | None = None
    ) -> Iterator[cirq.Operation]:
        scope = Scope(ancillas=0, fitted=False)
        (design,) = shortlist(self._element_()._designs_(scope), scope, 1)
        return decomposed(design.blueprint, qubits, context)

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
        return self._decompose_with_context_(qubits)

    def __pow__(self, exponent: Any) -> Self:
        if not isinstance(exponent, numbers.Real | sympy.Expr):
            return NotImplemented
        return attrs.evolve(self, angle=self.angle * exponent)

    def _is_parameterized_(self) -> bool:
        return cirq.is_parameterized(self.angle)

    def _parameter_names_(self) -> Set[str]:
        return cirq.parameter_names(self.angle)

    def _resolve_parameters_(self, resolver: cirq.ParamResolver, recursive: bool) -> Self:
        return attrs.evolve(self, angle=resolver.value_of(self.angle, recursive))

    def _wire_symbols(self, name: str) -> tuple[str, ...]:
        title = "×".join(map(title_of, self.transform.kinds))
        rest = (f"#{k + 1}" for k in range(1, self.transform.num_qubits))
        return (*["herald"] * self.heralds, f"{title} {name}", *rest)

    def _nested(self) -> list[Any] | None:
        return self.table and np.reshape(self.table, self.transform.shape).tolist()  # type: ignore[return-value]

    @classmethod
    def _json_namespace_(cls) -> str:
        return "cirq_dct"


def _with_spare_states(kind: str, values: np.ndarray, axis: int) -> np.ndarray:
    """DST-I's state 0 gets zero. DCT-I's states N + k hold sine waves of wavenumber k."""
    if kind == "dst1":
        return np.insert(values, 0, 0.0, axis)
    if kind == "dct1":
        return np.concatenate([values, np.delete(values, [0, -1], axis)], axis)
    return values


class SpectralEvolution(SpectralGate):
    """See `spectral_evolution`."""

    def _energies(self) -> tuple[float, ...] | None:
        return self.table

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        angle = self.angle if self._is_parameterized_() else args.format_real(self.angle)
        return self._wire_symbols(f"evolution({angle}·{'f(k)' if self.table else 'k²'})")

    def __str__(self) -> str:
        return f"evolution({self.transform}, {self.angle})"

    def __repr__(self) -> str:
        angle = _repr_of(self.angle)
        energies = f", {self._nested()!r}" if self.table else ""
        return f"cirq_dct.spectral_evolution({self.transform!r}, {angle}{energies})"

    def _json_dict_(self) -> dict[str, Any]:
        return {**attrs.asdict(self.transform), "angle": self.angle, "energies": self._nested()}

    @classmethod
    def _from_json_dict_(
        cls, kind: Any, points: Any, angle: Any, energies: Any, **_: Any
    ) -> cirq.Gate:
        return spectral_evolution(Transform(kind, points), angle, energies)


class SpectralFilter(SpectralGate):
    """See `spectral_filter`. The angle is the power to which the filter is raised."""

    heralds = 1

    def _energies(self) -> tuple[float, ...]:
        return tuple(np.arccos(np.clip(self.table, -1, 1)).tolist())  # type: ignore[arg-type]

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> cirq.CircuitDiagramInfo:
        symbols = self._wire_symbols("filter")
        return cirq.CircuitDiagramInfo(symbols, exponent=self.angle, exponent_qubit_index=1)

    def __str__(self) -> str:
        return f"filter({self.transform})" + f"**{self.angle}" * (self.angle != 1)

    def __repr__(self) -> str:
        call = f"cirq_dct.spectral_filter({self.transform!r}, {self._nested()!r})"
        return call if self.angle == 1 else f"({call}**{_repr_of(self.angle)})"

    def _json_dict_(self) -> dict[str, Any]:
        return {**attrs.asdict(self.transform), "gains": self._nested(), "exponent": self.angle}

    @classmethod
    def _from_json_dict_(
        cls, kind: Any, points: Any, gains: Any, exponent: Any, **_: Any
    ) -> cirq.Gate:
        return spectral_filter(Transform(kind, points), gains) ** exponent


def json_resolver(cirq_type: str) -> type[cirq.Gate] | None:
    """For `cirq.read_json(..., resolvers=[json_resolver, *cirq.DEFAULT_RESOLVERS])`."""
    ours = {f"cirq_dct.{gate.__name__}": gate for gate in (SpectralEvolution, SpectralFilter)}
    return ours.get(cirq_type) or transforms.json_resolver(cirq_type)
