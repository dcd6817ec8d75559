"""IonQ's backends and noise models, and which gates each takes."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any

SIMULATOR = "simulator"
_QPUS = ("qpu.forte-1", "qpu.forte-enterprise-1")
_NOISE_MODELS = (
    "ideal",
    "aria-1",
    "aria-2",
    "forte-1",
    "forte-enterprise-1",
    "harmony",
    "harmony-1",
    "harmony-2",
)
# The partial-angle entangler of each family of machines. None is documented for Harmony.
_ENTANGLERS = {"forte": "zz", "aria": "ms", "harmony": None}


def parse_backend(text: str) -> str:
    """IonQ's name for a backend. An unknown `qpu.*` passes: IonQ's own list decides later."""
    name = _tidy(text)
    if name == SIMULATOR or re.fullmatch(r"qpu\.[a-z0-9][a-z0-9.-]*", name):
        return name
    if re.fullmatch(r"[a-z-]+-\d+", name) and _family(name) in _ENTANGLERS:
        return f"qpu.{name}"
    raise ValueError(f"Unknown backend {text!r}. {_suggestion(name, [SIMULATOR, *_QPUS])}")


def parse_noise_model(text: str) -> str:
    name = _tidy(text)
    if name not in _NOISE_MODELS:
        raise ValueError(f"Unknown noise model {text!r}. {_suggestion(name, _NOISE_MODELS)}")
    return name


def native_entanglers(machine: str, entry: Mapping[str, Any] | None = None) -> set[str]:
    """What a backend or noise model entangles with: by IonQ's `entry` for it, else by its name."""
    listed = (entry or {}).get("supported_native_gates")
    if listed:
        return {"zz", "ms"} & set(listed)
    if _family(machine) not in _ENTANGLERS:
        return {"zz", "ms"}
    return {"zz", "ms"} & {_ENTANGLERS[_family(machine)]}


def listed_backend(name: str, listing: Mapping[str, Mapping[str, Any]]) -> Mapping[str, Any]:
    if name not in listing:
        raise ValueError(f"IonQ has no backend {name!r}. {_suggestion(name, _in_service(listing))}")
    return listing[name]


def check_against_listing(
    body: Mapping[str, Any], listing: Mapping[str, Mapping[str, Any]]
) -> Mapping[str, Any]:
    """Refuse a request that IonQ's list of backends rules out; return the backend's entry."""
    name, program = body["backend"], body["input"]
    entry = listed_backend(name, listing)
    if entry.get("status") == "retired":
        raise ValueError(f"{name} is retired. Choose from {', '.join(_in_service(listing))}.")
    if entry.get("qubits") and program["qubits"] > entry["qubits"]:
        raise ValueError(
            f"{name} has {entry['qubits']} qubits, but the circuit needs {program['qubits']}. "
            "Use a shorter signal."
        )
    native = program["gateset"] == "native"
    supported = entry.get("supported_native_gates" if native else "supported_gates")
    lacking = {gate["gate"] for gate in program["circuit"]}.difference(supported or ())
    if supported and lacking:
        raise ValueError(
            f"{name} does not take the gates {', '.join(sorted(lacking))}; it takes "
            f"{', '.join(supported)}. Compile for a device with those, or change --gates."
        )
    mitigations = entry.get("supported_error_mitigations")
    debiasing = body["settings"]["error_mitigation"]["debiasing"]
    if debiasing and mitigations is not None and "debiasing" not in map(str.lower, mitigations):
        raise ValueError(f"{name} does not offer debiasing. Leave it off.")
    return entry


def _in_service(listing: Mapping[str, Mapping[str, Any]]) -> list[str]:
    return [name for name, entry in listing.items() if entry.get("status") != "retired"]


def _tidy(text: str) -> str:
    return re.sub(r"[\s_]+", "-", text.strip().lower())


def _family(name: str) -> str:
    return name.removeprefix("qpu.").split("-")[0]


def _suggestion(name: str, choices: Sequence[str]) -> str:
    closest = difflib.get_close_matches(name, choices, n=1)
    question = f"Did you mean {closest[0]!r}? " if closest else ""
    return f"{question}Choose from {', '.join(choices)}."
