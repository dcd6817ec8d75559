"""Where and how a job runs: the backend, the shots, the noise model, debiasing and the gates."""

import numbers
import warnings
from typing import Any, Self

import attrs

from cirq_dct.devices import DeviceProfile
from cirq_dct.ionq import backends
from cirq_dct.ionq.gates import wire_entangler
from cirq_dct.ionq.names import SIMULATOR

LARGEST_SEED = 2**31 - 1
MAX_SHOTS = 1_000_000
_FEWEST_DEBIASED_SHOTS = 500


@attrs.frozen
class Settings:
    """`fields` go into the request as they are."""

    fields: dict[str, Any]
    native: bool

    @classmethod
    def checked(
        cls,
        *,
        backend: str,
        shots: int,
        noise_model: str | None,
        seed: int | None,
        debias: bool,
        gates: str,
    ) -> Self:
        if gates not in ("native", "abstract"):
            raise ValueError(f"gates must be 'native' or 'abstract', not {gates!r}.")
        backend = backends.parse_backend(backend)
        shots = whole_number("shots", shots, 1, MAX_SHOTS)
        fields = _noise(backend, noise_model, seed) | _mitigation(backend, shots, debias)
        return cls({"backend": backend, "shots": shots} | fields, native=gates == "native")

    def check_device(self, profile: DeviceProfile) -> None:
        """Refuse a profile whose native gates the backend or its noise model does not take."""
        if not self.native:
            return
        machine = self.fields.get("noise", {}).get("model", self.fields["backend"])
        fix = "or send abstract gates (--gates abstract)"
        has_ionq_pulses = profile.rotations == "quarter_turns" and profile.virtual_z
        if not wire_entangler(profile) or not has_ionq_pulses:
            raise ValueError(
                f"{profile.name} does not have IonQ's native gates (ZZ or MS, quarter-turn pulses, "
                f"virtual Z). Compile for a device that does, such as ionq-forte, {fix}."
            )
        taken = backends.native_entanglers(machine)
        if not taken:
            raise ValueError(
                f"{machine} has no partial-angle gates, and is retired. Choose a newer machine, "
                "such as forte-1."
            )
        if wire_entangler(profile) not in taken:
            (entangler,) = taken
            if machine.startswith("qpu.aria"):
                fix += ". Aria is retired, though: see `cirq-dct backends`"
            raise ValueError(
                f"{machine} takes {entangler.upper()} gates, but {profile.name} has "
                f"{profile.entangler.upper()} gates. Compile for a device with {entangler.upper()} "
                f"gates (see `cirq-dct devices`), {fix}."
            )


def whole_number(name: str, value: int, lowest: int, highest: int) -> int:
    if not isinstance(value, numbers.Integral) or not lowest <= value <= highest:
        raise ValueError(
            f"{name} must be a whole number from {lowest} to {highest:,}, not {value}."
        )
    return int(value)


def _noise(backend: str, noise_model: str | None, seed: int | None) -> dict[str, Any]:
    if noise_model is None:
        if seed is not None:
            raise ValueError("The seed is for the simulator's noise model. Name one, or omit it.")
        return {}
    if backend != SIMULATOR:
        raise ValueError(f"A noise model is for the simulator, not for {backend}. Leave it out.")
    noise: dict[str, Any] = {"model": backends.parse_noise_model(noise_model)}
    if seed is not None:
        # IonQ's seeds start at 1, and 0 is what people write first.
        noise["seed"] = whole_number("The seed", seed, 0, LARGEST_SEED) or LARGEST_SEED
    return {"noise": noise}


def _mitigation(backend: str, shots: int, debias: bool) -> dict[str, Any]:
    if debias and shots < _FEWEST_DEBIASED_SHOTS:
        raise ValueError(f"Debiasing needs at least {_FEWEST_DEBIASED_SHOTS} shots, not {shots}.")
    if backend != SIMULATOR:
        # A QPU's default depends on the gates and shots, and debiasing can change the price.
        return {"settings": {"error_mitigation": {"debiasing": bool(debias)}}}
    if debias:
        warnings.warn("No simulator of IonQ's debiases, so the job is not debiased.", stacklevel=5)
    return {}
