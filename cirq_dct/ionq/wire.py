"""Reading the JSON of a request, and the numbers in a reply."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from cirq_dct.ionq.names import SIMULATOR

FINGERPRINT_KEY = "cirq_dct_request"


def labelled(body: Mapping[str, Any], label: str, part: str = "") -> dict[str, Any]:
    """The body with a hash of itself, by which the job is found if IonQ's answer is lost."""
    content = json.dumps(body, sort_keys=True) + part
    fingerprint = hashlib.sha256(content.encode()).hexdigest()[:12]
    name = f"cirq-dct {label}{part} {fingerprint}"
    return {"name": name, "metadata": {FINGERPRINT_KEY: fingerprint}, **body}


def fingerprint_of(body: Mapping[str, Any]) -> str:
    return str(body["metadata"][FINGERPRINT_KEY])


def settings_of(body: Mapping[str, Any]) -> dict[str, Any]:
    """What all circuits of a job share: the backend, the shots, the noise and the mitigation."""
    return {key: body[key] for key in ("backend", "shots", "noise", "settings") if key in body}


def programs_of(body: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Each circuit of a request, as the `input` of a job of its own."""
    program = body["input"]
    if "circuits" not in program:
        return [program]
    return [
        {"gateset": program["gateset"], "qubits": each["qubits"], "circuit": each["circuit"]}
        for each in program["circuits"]
    ]


def gates_of(body: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    return (gate for program in programs_of(body) for gate in program["circuit"])


def entanglers_in(body: Mapping[str, Any]) -> int:
    return sum(len(gate.get("targets", ())) == 2 for gate in gates_of(body))


def is_debiased(body: Mapping[str, Any]) -> bool:
    return bool(body.get("settings", {}).get("error_mitigation", {}).get("debiasing"))


def is_noiseless(body: Mapping[str, Any]) -> bool:
    """Whether this is for the ideal simulator, which gives exact probabilities and no shots."""
    return body["backend"] == SIMULATOR and body.get("noise", {}).get("model", "ideal") == "ideal"


def field(reply: Any, *keys: str) -> Any:
    """A nested value, or None where the reply has something else in its place."""
    for key in keys:
        reply = reply.get(key) if isinstance(reply, Mapping) else None
    return reply


def number(value: Any) -> float | None:
    """A count, time or price; None for whatever cannot be one."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value if is_number and 0 <= value < math.inf else None


def seconds(milliseconds: Any) -> float | None:
    value = number(milliseconds)
    return None if value is None else value / 1000
