"""IonQ's list of backends, and what it rules out."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Self

import attrs

from cirq_dct.ionq import names, wire
from cirq_dct.ionq.backends import suggestion
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError


@attrs.frozen(kw_only=True)
class Backend:
    """What IonQ says of a backend, with its names in lower case. What it leaves out is None.

    Attributes:
        status: "available", "unavailable" or "retired".
        queue_time: The present wait, in seconds.
        gates: The abstract gates that it takes.
        noise_models: The machines that a simulator can imitate.
    """

    name: str
    status: str | None
    degraded: bool
    qubits: int | None
    queue_time: float | None
    native_gates: tuple[str, ...] | None
    gates: tuple[str, ...] | None
    noise_models: tuple[str, ...] | None
    debiases: bool | None

    @classmethod
    def _from_entry(cls, entry: Mapping[str, Any], client: Client) -> Self:
        def listed(*keys: str) -> tuple[str, ...] | None:
            values = next((entry[key] for key in keys if isinstance(entry.get(key), list)), None)
            return None if values is None else tuple(names.tidy(client.quoted(v)) for v in values)

        name = names.backend_name(client.quoted(entry.get("backend")))
        mitigations, qubits = (
            listed("supported_error_mitigations"),
            wire.number(entry.get("qubits")),
        )
        debiases = None if mitigations is None else any(map(names.means_debiasing, mitigations))
        return cls(
            name=name,
            status=names.tidy(client.quoted(entry["status"])) if entry.get("status") else None,
            degraded=entry.get("degraded") is True,
            qubits=int(qubits) if qubits else None,
            queue_time=wire.seconds(entry.get("average_queue_time")),
            native_gates=listed("supported_native_gates"),
            gates=listed("supported_gates"),
            noise_models=listed("noise_models", "supported_noise_models"),
            debiases=name != names.SIMULATOR and debiases,
        )


def list_backends(*, client: Client | None = None) -> list[Backend]:
    """IonQ's backends with their status and queue, the retired ones last."""
    client = client or Client()
    found = [Backend._from_entry(entry, client) for entry in client.backends().values()]
    return sorted(found, key=lambda backend: backend.status == "retired")


def listing_for(name: str, client: Client, stacklevel: int) -> list[Backend] | None:
    """The list to check a backend against, or None with a warning if IonQ does not give it."""
    try:
        return list_backends(client=client.for_side_requests())
    except IonQError as error:
        message = f"{name} could not be checked against IonQ's list. {error}"
        warnings.warn(message, stacklevel=stacklevel + 1)
        return None


def backend_named(name: str, listing: Sequence[Backend]) -> Backend:
    for backend in listing:
        if names.spelling_among(name, [backend.name]):
            return backend
    raise ValueError(f"IonQ has no backend {name!r}. {suggestion(name, _in_service(listing))}")


def check_request(body: Mapping[str, Any], listing: Sequence[Backend]) -> Backend:
    """Refuse a request that the list rules out, and return its backend."""
    name, program = body["backend"], body["input"]
    backend = backend_named(name, listing)
    if backend.status == "retired":
        raise ValueError(f"{name} is retired. Choose from {', '.join(_in_service(listing))}.")
    if backend.qubits and program["qubits"] > backend.qubits:
        raise ValueError(
            f"{name} has {backend.qubits} qubits, but the circuit needs {program['qubits']}. "
            "Use a shorter signal or a narrower circuit."
        )
    supported = backend.native_gates if program["gateset"] == "native" else backend.gates
    used = {gate["gate"] for gate in wire.gates_of(body)}
    lacking = sorted(gate for gate in used if not names.spelling_among(gate, supported or ()))
    if supported and lacking:
        raise ValueError(
            f"{name} does not take the gates {', '.join(lacking)}; it takes "
            f"{', '.join(supported)}. Compile for a device with those, or change --gates."
        )
    model, models = body.get("noise", {}).get("model"), backend.noise_models
    if model and models and not names.spelling_among(model, ("ideal", *models)):
        raise ValueError(f"{name} has no noise model {model}. Choose from {', '.join(models)}.")
    if wire.is_debiased(body) and backend.debiases is False:
        raise ValueError(f"{name} does not offer debiasing. Leave it off.")
    return backend


def _in_service(listing: Sequence[Backend]) -> list[str]:
    return [backend.name for backend in listing if backend.status != "retired"]
