"""How IonQ says that a job ran, which is not always how it was asked to."""

from collections.abc import Mapping
from typing import Any, Self

import pydantic

from cirq_dct.ionq import names, wire
from cirq_dct.ionq.client import Client


class Reported(pydantic.BaseModel, frozen=True, extra="allow"):
    """Where IonQ's description of a job differs from the request. All else is None."""

    backend: str | None = None
    noise_model: str | None = None
    shots: int | None = None
    debiasing: bool | None = None

    @classmethod
    def of(cls, job: Mapping[str, Any], request: Mapping[str, Any], client: Client) -> Self | None:
        """None if the description agrees with the request, or is silent."""

        def other(said: Any, asked: str) -> str | None:
            differs = isinstance(said, str) and said and not names.spelling_among(said, [asked])
            return names.tidy(client.quoted(said)) if differs else None

        found: dict[str, Any] = {}
        if backend := other(job.get("backend"), request["backend"]):
            found["backend"] = names.backend_name(backend)
        if found.get("backend", request["backend"]) == names.SIMULATOR:
            asked = request.get("noise", {}).get("model", "ideal")
            found["noise_model"] = other(wire.field(job, "noise", "model"), asked)
        else:
            debiasing = wire.field(job, "settings", "error_mitigation", "debiasing")
            if isinstance(debiasing, bool) and debiasing != wire.is_debiased(request):
                found["debiasing"] = debiasing
        shots = wire.number(job.get("shots"))
        has_shots = not wire.is_noiseless(as_run(request, cls(**found)))
        if has_shots and shots and shots != request["shots"]:
            found["shots"] = int(shots)
        return cls(**found) if any(value is not None for value in found.values()) else None

    def sentences(self, request: Mapping[str, Any]) -> list[str]:
        said = []
        if self.backend:
            said.append(f"the backend {self.backend}, not {request['backend']}")
        if self.noise_model:
            asked = request.get("noise", {}).get("model", "none")
            said.append(f"the noise model {self.noise_model}, not {asked}")
        if self.shots:
            said.append(f"{self.shots:,} shots, not {request['shots']:,}")
        if self.debiasing is not None:
            said.append("debiasing on, not off" if self.debiasing else "debiasing off, not on")
        return [f"IonQ reports {each} as was asked." for each in said]


def as_run(request: Mapping[str, Any], reported: Reported | None) -> dict[str, Any]:
    """The request that describes what ran: as reported, and without what the backend ignores."""
    body, reported = dict(request), reported or Reported()
    body["backend"] = reported.backend or body["backend"]
    body["shots"] = reported.shots or body["shots"]
    if reported.noise_model:
        body["noise"] = {"model": reported.noise_model}
    if reported.debiasing is not None:
        body["settings"] = {"error_mitigation": {"debiasing": reported.debiasing}}
    body.pop("settings" if body["backend"] == names.SIMULATOR else "noise", None)
    return body
