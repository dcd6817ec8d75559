"""A circuit compiled for measuring at each point of a sweep, as a `cirq.Sampler` needs it."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import cirq

from cirq_dct.compiler import limits, symbols
from cirq_dct.compiler.compile import compile_for
from cirq_dct.compiler.compiled import Compiled
from cirq_dct.compiler.readout import Readout
from cirq_dct.devices import DeviceLike, DeviceProfile, load_profile

# A point's value of each symbol, by name.
_Point = tuple[tuple[str, float], ...]
# Compiling each point is slow, so it is chosen only up to so many points and entanglers in all.
_MOST_POINTS_ALONE, _MOST_GATES_ALONE = 100, 2000


def compiled_sweep(
    program: cirq.AbstractCircuit | Compiled,
    device: DeviceLike | None,
    params: cirq.Sweepable,
    options: Mapping[str, Any],
) -> list[tuple[cirq.ParamResolver, Compiled]]:
    """Return each point's resolver, and a circuit without symbols to run from |0…0⟩.

    Points may differ in their qubits and invert masks, so each needs its own `Readout`. Points with
    equal values share one `Compiled`.

    Args:
        program: A circuit with measurements, or a `Compiled`, which needs none.
        device: For a `Compiled`, its own profile or None.
        options: Those of `compile_for`. A `Compiled` is taken as it is.

    Raises:
        ValueError: Nothing is measured, a point lacks a value, or the circuit cannot be compiled.
    """
    names = _checked_symbols(program, device)
    resolvers = list(cirq.to_resolvers(params))
    points = [tuple(symbols.checked_values(each, names).items()) for each in resolvers]
    distinct = list(dict.fromkeys(points))
    if isinstance(program, Compiled):
        circuits = [program.resolved(params=dict(point)) for point in distinct]
    else:
        assert device is not None
        circuits = _compiled_points(program.freeze(), load_profile(device), distinct, options)
    if circuits:
        # This refuses measurements that no `cirq.Result` could hold.
        Readout.of(circuits[0])
    by_point = dict(zip(distinct, circuits, strict=True))
    return [(resolver, by_point[point]) for resolver, point in zip(resolvers, points, strict=True)]


def _checked_symbols(program: object, device: DeviceLike | None) -> set[str]:
    """Return the names that need a value, if the program can be sampled on the device."""
    if isinstance(program, Compiled):
        if device is not None and (profile := load_profile(device)) != program.profile:
            same_name = "another version of " * (profile.name == program.profile.name)
            raise ValueError(
                f"The circuit was compiled for {same_name}{program.profile.name}, not for this "
                f"{profile.name}. Compile it again, or use its own profile."
            )
        return set(cirq.parameter_names(program.circuit)) - {program.omega_symbol}
    if not isinstance(program, cirq.AbstractCircuit):
        raise TypeError(
            f"Expected a cirq.Circuit, or the result of compile_for, not {program!r:.80}."
        )
    if device is None:
        raise ValueError('Name a device to compile the circuit for, such as "ionq-forte".')
    names = set(cirq.parameter_names(program))
    if not names:
        limits.check_circuit(program)
    # Cirq breaks a gate down to see if it measures, so plain measurements are looked for first.
    plain = any(isinstance(op.gate, cirq.MeasurementGate) for op in program.all_operations())
    if not (plain or program.has_measurements()):
        raise ValueError("Circuit has no measurements to sample.")
    return names


def _compiled_points(
    circuit: cirq.FrozenCircuit,
    profile: DeviceProfile,
    points: Sequence[_Point],
    options: Mapping[str, Any],
) -> list[Compiled]:
    """Compile once with symbols, unless that fails or numbers in their place give fewer gates."""

    def alone(point: _Point) -> Compiled:
        numeric = symbols.with_given_values(circuit, dict(point))
        return _shortest(numeric, profile, options).resolved()

    symbolic = None
    if len(points) > 1:
        # If the symbols are not the cause, the first point raises the error again.
        with contextlib.suppress(TypeError, ValueError):
            symbolic = _shortest(circuit, profile, options)
    if symbolic is None:
        return [alone(point) for point in points]

    shared = [symbolic.resolved(params=dict(point)) for point in points]
    gates = sum(each.two_qubit_gates for each in shared)
    if len(points) > _MOST_POINTS_ALONE or not 0 < gates <= _MOST_GATES_ALONE:
        return shared
    # A sweep tends to start at an angle such as 0, which says little of the others.
    trial = len(points) // 3 or 1
    tried = alone(points[trial])
    if tried.two_qubit_gates >= shared[trial].two_qubit_gates:
        return shared
    return [
        _shorter(each, tried if i == trial else alone(points[i])) for i, each in enumerate(shared)
    ]


def _shortest(
    circuit: cirq.FrozenCircuit, profile: DeviceProfile, options: Mapping[str, Any]
) -> Compiled:
    """Measured-only if that takes fewer two-qubit gates, unless the options say which."""

    def compiled(**more: Any) -> Compiled:
        # From one line, the compiler's warnings are shown once.
        return compile_for(circuit, profile, **options, **more)

    whole = compiled()
    if "measured_only" in options or not whole.two_qubit_gates:
        return whole
    return _shorter(whole, compiled(measured_only=True))


def _shorter(preferred: Compiled, other: Compiled) -> Compiled:
    return other if other.two_qubit_gates < preferred.two_qubit_gates else preferred
