"""Noise, engines, fidelities, comparisons and sweeps. docs/noise.md defines the figures."""

from cirq_dct.simulation.engines.solving import ENGINES
from cirq_dct.simulation.fidelity import process_fidelity, simulate
from cirq_dct.simulation.filtering import simulate_filter
from cirq_dct.simulation.measurement import hellinger_fidelity
from cirq_dct.simulation.noise.noise_model import ProfileNoiseModel, noisy_circuit
from cirq_dct.simulation.results import (
    Cost,
    ErrorBudget,
    FilterResult,
    ProcessResult,
    RequiredError,
    RunResult,
    SimulationResult,
    plain,
)
from cirq_dct.simulation.running import run
from cirq_dct.simulation.sampler import Sampler
from cirq_dct.simulation.studies.comparison import compare
from cirq_dct.simulation.studies.noise_fit import NoiseFit, fit_noise_scale
from cirq_dct.simulation.studies.sensitivity import omega_sweep, required_two_qubit_error
from cirq_dct.simulation.studies.sweep_file import load_sweep
from cirq_dct.simulation.studies.sweeps import sweep

__all__ = [
    "ENGINES",
    "Cost",
    "ErrorBudget",
    "FilterResult",
    "NoiseFit",
    "ProcessResult",
    "ProfileNoiseModel",
    "RequiredError",
    "RunResult",
    "Sampler",
    "SimulationResult",
    "compare",
    "fit_noise_scale",
    "hellinger_fidelity",
    "load_sweep",
    "noisy_circuit",
    "omega_sweep",
    "plain",
    "process_fidelity",
    "required_two_qubit_error",
    "run",
    "simulate",
    "simulate_filter",
    "sweep",
]
