"""What comes before a job is sent: IonQ's list of backends, the estimate and the user's consent.

The list and the estimate are side requests. Their failure is a warning, and blocks nothing that
the user has confirmed.
"""

import numbers
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from cirq_dct.ionq import costs, listing
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.costs import CostEstimate
from cirq_dct.ionq.errors import IonQError
from cirq_dct.ionq.names import SIMULATOR

Confirm = bool | Callable[[CostEstimate], bool]
Bodies = Sequence[Mapping[str, Any]]


@attrs.frozen
class Consent:
    """The arguments of `submit`."""

    confirm: Confirm
    max_cost: float | None = attrs.field()
    on_estimate: Callable[[CostEstimate], None] | None

    @max_cost.validator
    def _is_a_price(self, _: Any, value: Any) -> None:
        if value is not None and not (isinstance(value, numbers.Real) and float(value) >= 0):
            raise ValueError(f"The ceiling on the cost must be 0 or more, not {value!r:.60}.")

    def obtain(self, bodies: Bodies, client: Client) -> None:
        """Raise ValueError unless these jobs, all for one backend, may be sent."""
        name = bodies[0]["backend"]
        _check_listing(bodies, client)
        if name == SIMULATOR:
            return
        estimate = self._estimate(bodies, client)
        if self.on_estimate:
            self.on_estimate(estimate)
        if self.max_cost is not None and (estimate.cost is None or estimate.cost > self.max_cost):
            verdict = "cannot be kept without one" if estimate.cost is None else "is lower"
            raise ValueError(
                f"{estimate} The ceiling of {self.max_cost:,.10g} {verdict}, so nothing was sent."
            )
        if self.max_cost is not None and (estimate.minimum_if_per_circuit or 0) > self.max_cost:
            warnings.warn(f"The bill may pass the ceiling. {estimate}", stacklevel=4)
        if callable(self.confirm):
            if not self.confirm(estimate):
                raise ValueError("The job was not confirmed, so nothing was sent.")
        elif self.confirm is not True:
            raise ValueError(f"{estimate} Nothing was sent: a job on {name} needs confirm=True.")

    def _estimate(self, bodies: Bodies, client: Client) -> CostEstimate:
        try:
            return costs.estimate_of(bodies, client.for_side_requests())
        except IonQError as error:
            status = error.http_status
            # Keys that run paid jobs are refused here too, so this says nothing of the key.
            refused = status in (401, 403)
            trouble = f"IonQ answered {status} to the request for it." if refused else str(error)
        # A dry run is one more job in the account, so it is for when the price decides something.
        if refused and (self.max_cost is not None or callable(self.confirm)):
            try:
                return costs.dry_run_estimate(bodies, client)
            except IonQError as error:
                trouble += f" A dry run gave no price either. {error}"
        warnings.warn(f"The cost could not be estimated. {trouble}", stacklevel=5)
        return CostEstimate()


def _check_listing(bodies: Bodies, client: Client) -> None:
    name = bodies[0]["backend"]
    backends = listing.listing_for(name, client, stacklevel=5)
    if backends is None:
        return
    for body in bodies:
        backend = listing.check_request(body, backends)
    if backend.status == "unavailable" or backend.degraded:
        state = "degraded" if backend.degraded else "unavailable"
        warnings.warn(f"IonQ reports that {name} is {state} at present.", stacklevel=5)
