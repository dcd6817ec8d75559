"""A finished job as the circuit that ran and its shots, where the job allows that."""

from collections.abc import Mapping
from typing import Any, Self

import attrs
import cirq

from cirq_dct.ionq import wire
from cirq_dct.ionq.gates import from_wire
from cirq_dct.ionq.names import SIMULATOR
from cirq_dct.ionq.outcomes import checked_probabilities

# IonQ rounds its probabilities: how far that may move one count, and the share of all shots.
COUNT_SLACK, _TOTAL_SLACK = 0.1, 0.02
_ROUNDING = 5e-5


@attrs.frozen(kw_only=True)
class RawCounts:
    """What a noise fit takes from a job.

    Attributes:
        machine: The backend, with the simulator's noise model.
        device: The name of the profile that the job was compiled for.
        circuit: The request's gates in its order, and a measurement of every qubit.
        counts: By bit string, qubit 0 first.
    """

    name: str
    machine: str
    device: str
    circuit: cirq.Circuit
    counts: dict[str, int]
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls, name: str, device: str, request: Mapping[str, Any], probabilities: Mapping[str, float]
    ) -> Self:
        """Raises ValueError unless the result is plain shots of a known circuit under noise."""
        try:
            if fault := _unsuitable(request):
                raise ValueError(f"Job {name} cannot be fitted: {fault}")
            width, shots = request["input"]["qubits"], int(request["shots"])
            gates = [op for gate in request["input"]["circuit"] for op in from_wire(gate)]
            gates.append(cirq.measure(cirq.LineQubit.range(width), key="all"))
            shares = checked_probabilities(probabilities, width)
        except (AttributeError, KeyError, TypeError, OSError) as error:
            raise ValueError(f"The record of job {name} is damaged ({error}).") from None
        exact = {f"{int(state):0{width}b}"[::-1]: p * shots for state, p in shares.items()}
        counts = {bits: round(count) for bits, count in exact.items()}
        if abs(sum(counts.values()) - shots) > _TOTAL_SLACK * shots:
            raise ValueError(
                f"Job {name} cannot be fitted: its result amounts to {sum(counts.values())} shots, "
                f"not the {shots} asked for."
            )
        machine, notes = request["backend"], []
        if machine == SIMULATOR:
            machine = f"the simulator of {request['noise']['model']}"
            notes.append(f"The scale describes {machine}, and not a machine.")
        if any(abs(exact[k] - counts[k]) > COUNT_SLACK + _ROUNDING * shots for k in counts):
            notes.append(
                f"The result of job {name} is not in whole shots, so it may not be raw. It was "
                "rounded, and the interval may be wrong."
            )
        # A moment each keeps the order, which on a serial machine decides the waits.
        circuit = cirq.Circuit.from_moments(*gates)
        return cls(
            name=name,
            machine=machine,
            device=device,
            circuit=circuit,
            counts=counts,
            notes=tuple(notes),
        )


def _unsuitable(request: Mapping[str, Any]) -> str | None:
    on_simulator = request["backend"] == SIMULATOR
    if wire.is_noiseless(request):
        return "it ran on the ideal simulator, which has no noise."
    # A QPU that was not told either way may have debiased.
    default = {"debiasing": not on_simulator}
    if any((default | request.get("settings", {}).get("error_mitigation", {})).values()):
        return (
            "debiased or sharpened results are not the raw shots of one circuit. Submit it again "
            "without --debias."
        )
    if request["input"]["gateset"] != "native":
        return "IonQ compiled its abstract gates again, so what ran is not known. Use native gates."
    return None
