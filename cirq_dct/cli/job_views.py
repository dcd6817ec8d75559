"""Each kind of result from IonQ as JSON, as rows of CSV and as text."""

import heapq
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

import cirq_dct
from cirq_dct.cli import signed_output
from cirq_dct.cli.output import facts, place_fields, place_text, table

if TYPE_CHECKING:
    import numpy as np

    from cirq_dct.ionq import BatchResult, CircuitResult, JobResult, SignedResult
    from cirq_dct.ionq.batches.results import Result

_MOST_ROWS = 64
_MOST_IN_FULL = 4
_MOST_LISTED = 12
_LIKELIEST = 4


class View(NamedTuple):
    """`gist` is a result's line in the table of a batch, by column."""

    value: dict[str, Any]
    rows: list[dict[str, Any]]
    text: Iterable[str]
    notes: list[str]
    gist: dict[str, str]


def view_of(result: "Result | BatchResult") -> View:
    from cirq_dct import ionq

    if isinstance(result, ionq.BatchResult):
        return _batch_view(result)
    if isinstance(result, ionq.CircuitResult):
        return _circuit_view(result)
    if isinstance(result, ionq.SignedResult):
        return _signed_view(result)
    return _spectrum_view(result)


def subject(result: "Result") -> str:
    summary = result.record.summary
    return str(cirq_dct.Transform(summary.kind, summary.shape)) if summary.shape else "Circuit"


def _heading(result: "Result") -> str:
    return f"{subject(result)}, compiled for {result.record.summary.device}"


def _job_facts(result: "Result", fields: dict[str, Any]) -> dict[str, Any]:
    summary, model, bill = result.record.summary, fields["noise_model"], result.record.billed
    gates = f"{summary.transform_two_qubit_gates} to {'transform' if summary.shape else 'run'}"
    if summary.shape or summary.loading_two_qubit_gates:
        gates = f"{summary.loading_two_qubit_gates} to load, {gates}"
    return {
        "job": fields["job_id"],
        "backend": fields["backend"] + (f" with noise model {model}" if model else ""),
        "shots": None
        if result.is_noiseless
        else str(fields["shots"]) + ", debiased" * fields["debiased"],
        "qubits": fields["qubits"],
        "two-qubit gates": gates,
        "billed": bill and str(bill),
    }


def _kept_facts(result: "Result") -> dict[str, Any]:
    from cirq_dct.report.units import share_text

    kept, prediction = share_text(result.kept), result.record.prediction
    if prediction and prediction.post_selected == result.post_selected:
        kept += f" measured, {share_text(prediction.kept)} predicted"
    return {"shots kept": kept if result.post_selected else None}


def _spectrum_view(result: "JobResult") -> View:
    from cirq_dct.report.units import fidelity_text

    measured, predicted = (_fidelity(each, result) for each in (result.spectrum, result.predicted))
    value = result.to_dict()
    value |= {"hellinger_fidelity": measured, "predicted_hellinger_fidelity": predicted}
    fidelities = fidelity_text(measured)
    if predicted is not None:
        fidelities += f" measured, {fidelity_text(predicted)} predicted"
    rows, gist = list(_rows(result)), {"Hellinger fidelity": fidelities}

    def text() -> Iterator[str]:
        yield _heading(result)
        yield from _spectra(rows, result.record.summary.shape)
        yield facts(_job_facts(result, value) | gist | _kept_facts(result))

    return View(value, rows, text(), result.notes, gist)


def _fidelity(spectrum: "np.ndarray | None", result: "JobResult") -> float | None:
    from cirq_dct.simulation import hellinger_fidelity

    if spectrum is None or not result.ideal.any():
        return None
    # Rounding at IonQ can leave the sum above 1.
    return hellinger_fidelity(spectrum / max(spectrum.sum(), 1), result.ideal)


def _rows(result: "JobResult") -> Iterator[dict[str, Any]]:
    shape = result.record.summary.shape
    spectra = {"ideal": result.ideal, "spectrum": result.spectrum, "predicted": result.predicted}
    for index in range(len(result.ideal)):
        row: dict[str, Any] = place_fields(index, shape)
        yield row | {name: None if s is None else float(s[index]) for name, s in spectra.items()}


def _spectra(rows: list[dict[str, Any]], shape: tuple[int, ...]) -> Iterator[str]:
    titles = {"ideal": "ideal", "spectrum": "measured", "predicted": "predicted"}
    names = [name for name in titles if rows[0][name] is not None]
    largest = heapq.nlargest(_MOST_ROWS, rows, key=lambda row: max(row["ideal"], row["spectrum"]))
    yield table(
        ["coefficient", *(titles[name] for name in names)],
        (
            [
                place_text(row["coefficient"], shape),
                *(f"{row[name]:.4f}" for name in names),
            ]
            for row in sorted(largest, key=lambda row: row["coefficient"])
        ),
    )
    if len(rows) > len(largest):
        yield f"These are the {len(largest)} largest of {len(rows)}; --format csv gives them all."


def _signed_view(result: "SignedResult") -> View:
    from cirq_dct.report.units import share_text

    value, shape = result.to_dict(), result.record.summary.shape
    figures = signed_output.facts(result.signed)
    if result.predicted is not None:
        expected = attrs.evolve(result.signed, coefficients=result.predicted).relative_error
        value["predicted_relative_error"] = expected
        figures["relative error"] += f" measured, {share_text(expected)} predicted"

    def text() -> Iterator[str]:
        yield _heading(result)
        yield signed_output.table(result.signed, shape, heading="measured")
        yield facts(_job_facts(result, value) | figures | _kept_facts(result))

    gist = {name: text.split(",")[0] for name, text in figures.items() if text is not None}
    return View(value, list(signed_output.rows(result.signed, shape)), text(), result.notes, gist)


def _circuit_view(result: "CircuitResult") -> View:
    value, shares = result.to_dict(), result.distribution
    params = {f"param_{name}": number for name, number in result.params.items()}
    rows = [
        params | {"outcome": int(bits.replace(" ", ""), 2), "bits": bits, "probability": share}
        for bits, share in shares.items()
    ]
    likeliest = heapq.nlargest(_MOST_ROWS, shares, key=shares.__getitem__)
    gist = {name: f"{number:.6g}" for name, number in result.params.items()}

    def text() -> Iterator[str]:
        yield _heading(result) + "".join(
            f", {name} = {number}" for name, number in result.params.items()
        )
        lines = ([*bits.split(), f"{shares[bits]:.4f}"] for bits in sorted(likeliest))
        yield table([*result.keys, "measured"], lines)
        if len(shares) > _MOST_ROWS:
            yield f"These are the {_MOST_ROWS} largest of {len(rows)}; --format csv gives them all."
        yield facts(_job_facts(result, value) | _kept_facts(result))

    outcomes = (f"{bits}: {shares[bits]:.3f}" for bits in likeliest[:_LIKELIEST])
    gist[f"likeliest outcomes of {' '.join(result.keys)}"] = ", ".join(outcomes)
    return View(value, rows, text(), result.notes, gist)


def _batch_view(batch: "BatchResult") -> View:
    found = {index: result for index, result in enumerate(batch) if result is not None}
    views = {index: view_of(result) for index, result in found.items()}
    places = [place_text(index, batch.shape) for index in range(len(batch))]
    values = [views[index].value if index in views else None for index in range(len(batch))]
    rows = [
        {"result": index, **{f"result_{k}": v for k, v in _axes(index, batch.shape)}} | row
        for index, view in views.items()
        for row in view.rows
    ]

    def text() -> Iterator[str]:
        if len(batch) <= _MOST_IN_FULL:
            for index, view in views.items():
                heading, *blocks = view.text
                yield from (f"Result {places[index]}: {heading}", *blocks)
            yield facts({"billed": batch.billed and str(batch.billed)})
            return
        index, first = next(iter(found.items()))
        columns = list(dict.fromkeys(name for view in views.values() for name in view.gist))
        lines = ([places[i], *map(view.gist.get, columns)] for i, view in views.items())
        whole = {"job": ", ".join(batch.job_ids), "billed": batch.billed and str(batch.billed)}
        yield f"{_heading(first)}: {len(batch)} results"
        yield table(["result", *columns], lines)
        yield "--format csv or json gives every value."
        yield facts(_job_facts(first, views[index].value) | {"two-qubit gates": None} | whole)

    noted: dict[str, list[str]] = {}
    for index, view in views.items():
        for note in view.notes:
            noted.setdefault(note, []).append(places[index])
    notes = [
        note if len(at) >= len(views) else f"Result {_listed(at)}: {note}"
        for note, at in noted.items()
    ]
    missing: dict[str, list[str]] = {}
    for index, reason in batch.failures.items():
        missing.setdefault(reason, []).append(places[index])
    notes += [f"No result for {_listed(at)}. {reason}" for reason, at in missing.items()]
    return View(batch._dict_around(values), rows, text(), notes, {})


def _listed(places: list[str]) -> str:
    more = len(places) - _MOST_LISTED
    return "; ".join(places[:_MOST_LISTED]) + f" and {more} more" * (more > 0)


def _axes(index: int, shape: tuple[int, ...]) -> list[tuple[str, int]]:
    return list(place_fields(index, shape).items())[1:]
