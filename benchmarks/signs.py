"""The figures of docs/signs.md: `python -m benchmarks.signs [errors] [mean] [coverage]`."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.cbook import get_sample_data

import cirq_dct
from cirq_dct import Transform

DEVICE = "ionq-forte"
Rows = Iterator[dict[str, Any]]


def signed(compiled: cirq_dct.Compiled, signal: np.ndarray, **options: Any) -> Any:
    return cirq_dct.run(compiled, signal, signed=True, budget=False, **options).signed


def errors() -> Rows:
    """The relative error on Gaussian signals, and how much of it is a common shrinking."""
    for transform, count in [
        (Transform("dct2", 4), 200),
        (Transform("dct2", 8), 200),
        (Transform("dct1", 9), 100),
        (Transform("dct2", 16), 100),
        (Transform("dct2", (4, 4)), 100),
        (Transform("dct2", (8, 8)), 20),
    ]:
        compiled = cirq_dct.compile_for_measurement(transform, DEVICE)
        signals = np.random.default_rng(0).normal(size=(count, transform.size))
        endless = [signed(compiled, signal) for signal in signals]
        drawn = [signed(compiled, x, shots=1000, seed=seed) for seed, x in enumerate(signals)]
        low, median, high = np.quantile(
            [each.relative_error for each in endless], [0.05, 0.5, 0.95]
        )
        yield {
            "transform": str(transform),
            "signals": count,
            "error": median,
            "5%": low,
            "95%": high,
            "slope": np.median([r.coefficients @ r.exact / (r.exact @ r.exact) for r in endless]),
            "wrong signs": np.mean([each.wrong_signs for each in endless]) / transform.size,
            "error, 1000 shots": np.median([each.relative_error for each in drawn]),
        }


def mean() -> Rows:
    """The error in a photograph's blocks, as a share of their detail: the block less its mean."""
    image = cirq_dct.signals.read_image(get_sample_data("grace_hopper.jpg", asfileobj=False))
    blocks = cirq_dct.signals.image_blocks(image, (4, 4)).reshape(-1, 4, 4)
    blocks = np.random.default_rng(0).choice(blocks[blocks.std(axis=(1, 2)) > 1e-6], 60)
    compiled = cirq_dct.compile_for_measurement(Transform("dct2", (4, 4)), DEVICE)
    for shots in (None, 1000):
        rows = []
        for seed, block in enumerate(blocks):
            detail = block - block.mean()
            whole, centred = (signed(compiled, x, shots=shots, seed=seed) for x in (block, detail))
            miss = np.linalg.norm((whole.coefficients - whole.exact)[1:]) / np.linalg.norm(detail)
            rows.append(
                {
                    "relative_error with the mean": whole.relative_error,
                    "detail with the mean": miss,
                    "detail without the mean": centred.relative_error,
                }
            )
        yield {"shots": shots or "endless", **pd.DataFrame(rows).median()}


def coverage() -> Rows:
    """How often a 95% error bar holds what endless shots would give on the same device."""
    signals = {
        "Gaussian": np.random.default_rng(0).normal(size=9),
        "constant": np.ones(9),
    }
    for kind, device, options in [
        ("dct2", DEVICE, {"noise_scale": 0}),
        ("dct1", DEVICE, {}),
        ("dct1", DEVICE, {"post_select": True, "noise_scale": 5}),
        ("dct2", "readout", {"mitigate_readout": True}),
        ("dct1", "readout", {"mitigate_readout": True, "post_select": True}),
    ]:
        transform = Transform(kind, 9 if kind == "dct1" else 8)
        compiled = cirq_dct.compile_for_measurement(transform, _profile(device))
        for name, values in signals.items():
            signal = values[: transform.size]
            endless, row = signed(compiled, signal, **options).coefficients, {}
            for shots in (20, 200, 20_000):
                runs = (
                    signed(compiled, signal, shots=shots, seed=s, **options) for s in range(100)
                )
                inside = [abs(each.coefficients - endless) <= each.error_bars for each in runs]
                row[f"{shots} shots"] = np.mean(inside)
            yield {"kind": kind, "options": options, "signal": name, **row}


def _profile(device: str) -> cirq_dct.DeviceProfile:
    """The name "readout" stands for a machine that misreads a tenth of its bits."""
    if device != "readout":
        return cirq_dct.load_profile(device)
    return cirq_dct.DeviceProfile.from_dict(
        {
            "name": device,
            "topology": "chain",
            "entangler": "cz",
            "qubit": {"gate_error": 1e-4, "gate_time": 1e-6, "readout_error": 0.1},
            "pair": {"gate_error": 1e-3, "gate_time": 1e-6},
        }
    )


if __name__ == "__main__":
    studies = {study.__name__: study for study in (errors, mean, coverage)}
    for name in sys.argv[1:] or studies:
        print(pd.DataFrame(studies[name]()).round(3).to_string(index=False), flush=True)
