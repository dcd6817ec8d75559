"""The entries of a batch and their circuits, for a transform or for a user's circuit."""

import math
import numbers

import cirq
import numpy as np

from cirq_dct.compiler import Compiled
from cirq_dct.compiler.passes.refocusing import untimed
from cirq_dct.compiler.readout import Readout
from cirq_dct.ionq.batches.record import Entry, Signs
from cirq_dct.ionq.batches.request import Item
from cirq_dct.ionq.request import ancillas_of, body_of, decoding_of, summary_of, transform_request
from cirq_dct.ionq.settings import Settings
from cirq_dct.transforms.signs import signed_signals


def transform_item(
    compiled: Compiled, samples: np.ndarray, settings: Settings, signed: bool
) -> Item:
    """`samples` are flat, in their own scale. If all are zero, there is nothing to run."""
    transform = compiled.transform
    assert transform is not None
    if not samples.any():
        zeros = (0.0,) * transform.size
        entry = Entry(
            circuits=0,
            summary=summary_of(compiled, ()),
            decoding=decoding_of(compiled),
            ideal=None if signed else zeros,
            signs=Signs(plan=None, exact=zeros) if signed else None,
        )
        return Item(entry, [], settings.fields, compiled)
    if not signed:
        return Item.of(transform_request(compiled, samples, settings, post_select=False))
    plan, signals = signed_signals(transform, samples)
    loadings = [untimed(compiled.loading(signal)) for signal in signals]
    exact = transform.apply(samples).ravel()
    imaginary = tuple(exact.imag.tolist()) if samples.imag.any() else None
    summaries = (summary_of(compiled, loading) for loading in loadings)
    entry = Entry(
        circuits=plan.runs,
        summary=max(summaries, key=lambda summary: summary.loading_two_qubit_gates),
        decoding=decoding_of(compiled),
        signs=Signs(plan=plan.to_dict(), exact=tuple(exact.real.tolist()), exact_imag=imaginary),
    )
    programs = [body_of(compiled, loading, settings)["input"] for loading in loadings]
    return Item(entry, programs, settings.fields, compiled)


def circuit_item(
    compiled: Compiled,
    resolver: cirq.ParamResolver,
    amplitudes: np.ndarray | None,
    settings: Settings,
) -> Item:
    """A circuit without symbols, after the loading of any amplitudes."""
    loading = [] if amplitudes is None else untimed(compiled.loading(amplitudes))
    values = {str(name): resolver.value_of(name) for name in resolver.param_dict}
    entry = Entry(
        summary=summary_of(compiled, loading),
        readout=Readout.of(compiled).to_dict(),
        ancilla_qubits=ancillas_of(compiled),
        params={
            k: float(v)
            for k, v in values.items()
            if isinstance(v, numbers.Real) and math.isfinite(v)
        },
    )
    return Item(entry, [body_of(compiled, loading, settings)["input"]], settings.fields, compiled)
