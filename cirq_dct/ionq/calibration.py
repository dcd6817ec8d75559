"""A backend's latest characterization as a device profile."""

import math
import warnings
from typing import Any, NamedTuple

from cirq_dct.devices import DeviceProfile, bundled_profiles
from cirq_dct.ionq import backends, listing, names, wire
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError
from cirq_dct.ionq.gates import wire_entangler


class _Figure(NamedTuple):
    """Where IonQ states a figure, the open range in which it is believed, and what it means."""

    place: tuple[str, ...]
    plausible: tuple[float, float]
    meaning: dict[str, str]


# Far wider than any ion trap in service. Placeholders of 0.5 to 0.75 have been seen, and a time
# outside its range is not in seconds.
_FIDELITY, _COHERENCE, _OPERATION = (0.85, 1.0), (1e-3, 1e5), (1e-7, 0.1)
_GATE = {"measure": "average_fidelity", "note": "Median, taken to be an average gate fidelity."}
_SPAM = {"measure": "fidelity", "note": "Median of preparation and measurement together."}
_RESET = {"note": "IonQ's reset time."}
_FIGURES = {
    ("qubit", "gate_error"): _Figure(("fidelity", "1q", "median"), _FIDELITY, _GATE),
    ("qubit", "gate_time"): _Figure(("timing", "1q"), _OPERATION, {}),
    ("qubit", "t1"): _Figure(("timing", "t1"), _COHERENCE, {}),
    ("qubit", "t2"): _Figure(("timing", "t2"), _COHERENCE, {}),
    ("qubit", "readout_error"): _Figure(("fidelity", "spam", "median"), _FIDELITY, _SPAM),
    ("qubit", "readout_time"): _Figure(("timing", "readout"), _OPERATION, {}),
    ("qubit", "preparation_time"): _Figure(("timing", "reset"), _OPERATION, _RESET),
    ("pair", "gate_error"): _Figure(("fidelity", "2q", "median"), _FIDELITY, _GATE),
    ("pair", "gate_time"): _Figure(("timing", "2q"), _OPERATION, {}),
}


def calibrated_profile(backend: str, *, client: Client | None = None) -> DeviceProfile:
    """A QPU's profile from its latest characterization, which IonQ may show only to some keys.

    A figure that IonQ leaves out, or that no working machine could have, comes from the bundled
    profile with the same gates, marked as assumed, with a warning.
    """
    name = backends.parse_backend(backend)
    if name == names.SIMULATOR:
        raise ValueError("The simulator has no calibration. Name a QPU, such as qpu.forte-1.")
    client = client or Client()
    listed = _listed(name, client)
    template = _bundled_with_gates(
        name, backends.native_entanglers(name, listed.native_gates if listed else None)
    )
    report = _characterization(name, client, template)
    date = client.quoted(report.get("date") or "an unstated date")
    qubits = report.get("qubits") or (listed.qubits if listed else None) or template.max_qubits

    data = template.to_dict() | _couplings(report.get("connectivity"), qubits)
    data |= {
        "name": f"ionq-{name.removeprefix('qpu.')}",
        "description": f"IonQ {name} as characterized on {date}",
        "max_qubits": qubits,
        "built_qubits": qubits,
    }
    if listed:
        data["availability"] = "retired" if listed.status == "retired" else "in_service"
    identifier = client.quoted(report.get("id") or "without an id")
    data["sources"]["ionq"] = f"IonQ API v0.4, {name}, characterization {identifier} of {date}"
    missing, implausible = _take_figures(data, report, template.name)
    if len(missing) + len(implausible) == len(_FIGURES):
        fault = "holds no figures"
        if implausible:
            fault = f"is not usable, with an implausible {', '.join(implausible)}"
        raise IonQError(f"IonQ's characterization of {name} ({date}) {fault}.")
    cited = {figure["source"] for table in ("qubit", "pair") for figure in data[table].values()}
    data["sources"] = {key: text for key, text in data["sources"].items() if key in cited}
    try:
        profile = DeviceProfile.from_dict(data)
    except ValueError as error:
        raise IonQError(f"IonQ's characterization of {name} is not usable: {error}") from None
    for fault, figures in {"lacks": missing, "has an implausible": implausible}.items():
        if figures:
            warnings.warn(
                f"IonQ's characterization {fault} {', '.join(figures)}; assumed as in "
                f"{template.name}.",
                stacklevel=2,
            )
    return profile


def _listed(name: str, client: Client) -> listing.Backend | None:
    backends = listing.listing_for(name, client, stacklevel=3)
    return None if backends is None else listing.backend_named(name, backends)


def _characterization(name: str, client: Client, template: DeviceProfile) -> dict[str, Any]:
    try:
        report = client.characterization(name)
    except IonQError as error:
        if error.http_status not in (401, 403):
            raise
        advice = "for this key, which may still run jobs" if client.has_key else "without a key"
        raise IonQError(
            f"IonQ does not show the characterization of {name} {advice} ({error.http_status}). "
            f"Set IONQ_API_KEY to a key with access, or use the bundled {template.name} and "
            "correct it by your own jobs with `cirq-dct fit`.",
            http_status=error.http_status,
        ) from None
    if (other := report.get("backend")) and not names.spelling_among(other, [name]):
        raise IonQError(f"IonQ sent the characterization of {client.quoted(other)}, not {name}.")
    return report


def _take_figures(
    data: dict[str, Any], report: dict[str, Any], template: str
) -> tuple[list[str], list[str]]:
    """Put the report's figures in `data`. Return those that are missing, and those not believed."""
    missing, implausible = [], []
    for (table, key), (place, (low, high), meaning) in _FIGURES.items():
        value = wire.field(report, *place)
        is_given = isinstance(value, int | float) and value != 0
        if is_given and low < value < high:
            data[table][key] = {"value": value, "status": "vendor", "source": "ionq", **meaning}
            continue
        if is_given:
            implausible.append(f"{table} {key} (given as {'.'.join(place)} = {value:.6g})")
        else:
            missing.append(f"{table} {key}")
        if key in data[table]:
            fault = "Implausible in" if is_given else "Not in"
            note = f"{fault} the characterization; taken from {template}."
            data[table][key] |= {"status": "assumed", "note": note}
    return missing, implausible


def _bundled_with_gates(name: str, entanglers: set[str]) -> DeviceProfile:
    matches = [each for each in bundled_profiles() if wire_entangler(each) in entanglers]
    if len(entanglers) != 1 or not matches:
        raise IonQError(f"IonQ does not say whether {name} entangles with ZZ or with MS gates.")
    return matches[0]


def _couplings(connectivity: Any, qubits: int | None) -> dict[str, Any]:
    edges = sorted({tuple(sorted(pair)) for pair in connectivity or ()})
    if not edges or len(edges) == math.comb(qubits or 0, 2):
        return {"topology": "all", "edges": []}
    return {"topology": "custom", "edges": [list(edge) for edge in edges]}
