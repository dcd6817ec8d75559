"""Place, route, lower, schedule, choose the best candidate, and export."""

from cirq_dct.compiler.compile import compile_for, compile_for_measurement
from cirq_dct.compiler.compiled import Candidate, Compiled, load_compiled
from cirq_dct.compiler.export.exact import Resources, count_resources, to_qasm
from cirq_dct.compiler.options import Options
from cirq_dct.compiler.passes.scheduling import Schedule, TimedOperation, schedule

__all__ = [
    "Candidate",
    "Compiled",
    "Options",
    "Resources",
    "Schedule",
    "TimedOperation",
    "compile_for",
    "compile_for_measurement",
    "count_resources",
    "load_compiled",
    "schedule",
    "to_qasm",
]
