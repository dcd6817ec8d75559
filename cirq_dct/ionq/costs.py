"""What jobs would cost, and what they did."""

import contextlib
import math
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import attrs
import pydantic

from cirq_dct.ionq import names, wire
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError

_DRY_RUN_POLL_DELAY = 0.5


class _Request(Protocol):
    @property
    def bodies(self) -> Sequence[Mapping[str, Any]]: ...


@attrs.frozen(kw_only=True)
class CostEstimate:
    """IonQ's estimate for a job or a batch. Times are in seconds; what IonQ left out is None.

    Attributes:
        minimum_if_per_circuit: The least that a batch would cost if IonQ's minimum charge applies
            to each of its circuits, where that is more than `cost`.
    """

    cost: float | None = None
    unit: str | None = None
    queue_time: float | None = None
    execution_time: float | None = None
    minimum_if_per_circuit: float | None = None

    def __str__(self) -> str:
        if self.cost is None:
            return "IonQ gave no cost estimate."
        times = {"in the queue": self.queue_time, "to run": self.execution_time}
        waits = [f"about {time_text(time)} {what}" for what, time in times.items() if time]
        text = "; ".join([f"IonQ's cost estimate: {_amount(self.cost, self.unit)}", *waits]) + "."
        if self.minimum_if_per_circuit:
            text += (
                " If IonQ's minimum charge applies to each circuit, which is unconfirmed, it is "
                f"at least {_amount(self.minimum_if_per_circuit, self.unit)}."
            )
        return text


class Bill(pydantic.BaseModel, frozen=True, extra="allow", allow_inf_nan=False):
    """What IonQ charged, in its own `unit`, such as "usd" or "credit"."""

    cost: float
    unit: str | None = None

    def __str__(self) -> str:
        return _amount(self.cost, self.unit)


def estimate_cost(request: _Request, *, client: Client | None = None) -> CostEstimate:
    """Ask IonQ what `prepare`'s request would cost, from its gates and shots. Creates no job."""
    if not hasattr(request, "bodies"):
        raise ValueError(f"Expected a request from ionq.prepare, not {request!r:.60}.")
    return estimate_of(request.bodies, client or Client())


def estimate_of(bodies: Sequence[Mapping[str, Any]], client: Client) -> CostEstimate:
    return _together([_estimated(body, client) for body in bodies])


def dry_run_estimate(bodies: Sequence[Mapping[str, Any]], client: Client) -> CostEstimate:
    """The price of dry runs, which IonQ compiles, and neither runs nor charges for."""
    return _together([_dry_run(body, client) for body in bodies])


def bill_of(job_id: str, client: Client) -> Bill | None:
    """None if IonQ has not priced the job."""
    return _priced(client.cost(job_id), "cost", client)


def total_of(bills: Iterable[Bill | None]) -> Bill | None:
    """None unless every bill is known, in one unit."""
    bills = list(bills)
    known = [bill for bill in bills if bill]
    if len(known) < len(bills) or len({bill.unit for bill in known}) != 1:
        return None
    return Bill(cost=math.fsum(bill.cost for bill in known), unit=known[0].unit)


def time_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.0f} h" if seconds < 72 * 3600 else f"{seconds / 86400:.0f} days"


def _estimated(body: Mapping[str, Any], client: Client) -> CostEstimate:
    entanglers = wire.entanglers_in(body)
    answer = client.estimate(
        {
            "backend": body["backend"],
            "type": body["type"],
            "qubits": body["input"]["qubits"],
            "shots": body["shots"],
            "1q_gates": sum(1 for _ in wire.gates_of(body)) - entanglers,
            "2q_gates": entanglers,
            "error_mitigation": "true" if wire.is_debiased(body) else "false",
        }
    )
    rates = wire.field(answer, "rate_card", "rates")
    rates = rates if isinstance(rates, list) else []
    minima = [wire.field(rate, "job_cost_minimum") for rate in rates]
    minimum = min(filter(None, map(wire.number, minima)), default=0)
    unit, circuits = answer.get("estimated_unit"), len(wire.programs_of(body))
    cost = wire.number(answer.get("estimated_total_cost"))
    return CostEstimate(
        cost=cost,
        unit=client.quoted(unit) if unit else None,
        queue_time=wire.seconds(answer.get("current_predicted_queue_time")),
        execution_time=wire.seconds(answer.get("estimated_execution_time")),
        minimum_if_per_circuit=minimum * circuits if circuits > 1 else None,
    )


def _dry_run(body: Mapping[str, Any], client: Client) -> CostEstimate:
    # Without the name and hash, it is never taken for the job itself.
    unnamed = {key: value for key, value in body.items() if key != "metadata"}
    job_id = client.create_job(unnamed | {"name": "cirq-dct dry run", "dry_run": True})
    deadline = time.monotonic() + client.time_limit
    while True:
        job = client.job(job_id)
        if job.get("dry_run") is False:
            with contextlib.suppress(IonQError):
                client.cancel(job_id)
            raise ValueError(
                f"IonQ took a dry run for a real job, {client.quoted(job_id)}, and was asked to "
                "cancel it. Check it at https://cloud.ionq.com/jobs. Nothing else was sent."
            )
        status = names.job_status(job.get("status"))
        if status in ("completed", "failed", "canceled") or time.monotonic() >= deadline:
            break
        time.sleep(_DRY_RUN_POLL_DELAY)
    price = _priced(client.cost(job_id), "estimated_cost", client)
    # Until the circuit is compiled, a price of 0 means nothing.
    is_priced = price and (status == "completed" or price.cost)
    return CostEstimate(cost=price.cost, unit=price.unit) if price and is_priced else CostEstimate()


def _priced(answer: Mapping[str, Any], key: str, client: Client) -> Bill | None:
    cost, unit = wire.number(wire.field(answer, key, "value")), wire.field(answer, key, "unit")
    return None if cost is None else Bill(cost=cost, unit=client.quoted(unit) if unit else None)


def _together(parts: Sequence[CostEstimate]) -> CostEstimate:
    costs = [part.cost for part in parts if part.cost is not None]
    if len(costs) < len(parts) or len({part.unit for part in parts}) > 1:
        return attrs.evolve(parts[0], cost=None, minimum_if_per_circuit=None)
    least = math.fsum(max(part.minimum_if_per_circuit or 0, part.cost or 0) for part in parts)
    times = [part.execution_time for part in parts if part.execution_time is not None]
    return attrs.evolve(
        parts[0],
        cost=math.fsum(costs),
        execution_time=math.fsum(times) if len(times) == len(parts) else None,
        minimum_if_per_circuit=least if least > math.fsum(costs) else None,
    )


def _amount(cost: float, unit: str | None) -> str:
    return f"{cost:,.2f} {unit or '(unit not stated)'}"
