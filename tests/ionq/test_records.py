import json
from pathlib import Path

import numpy as np
import pytest

from cirq_dct import ionq
from cirq_dct.ionq.outcomes import Decoding
from tests.ionq.examples import SIGNAL, scipy_spectrum, small_request

FIXTURE = Path(__file__).parent / "fixtures" / "job_v1.json"
STORED = json.loads(FIXTURE.read_text(encoding="utf-8"))
STORED_SPECTRUM = scipy_spectrum("dst1", SIGNAL[:3])


def copy_of_fixture(folder, **changes):
    folder.mkdir(exist_ok=True)
    path = folder / "copy.json"
    path.write_text(json.dumps(STORED | changes), encoding="utf-8")
    return path


def test_a_version_1_record_opens_whole_and_decodes_alone(server, monkeypatch):
    monkeypatch.delenv("IONQ_API_KEY")
    job = ionq.load_job(FIXTURE)
    assert job.record.model_dump(mode="json") == STORED
    result = job.result()
    np.testing.assert_allclose(result.spectrum, STORED_SPECTRUM, atol=1e-9)
    np.testing.assert_allclose(result.ideal, STORED_SPECTRUM, atol=1e-12)
    assert result.predicted.tolist() == STORED["prediction"]["spectrum"]
    assert not server.calls


def test_a_version_1_record_fetches_its_job_and_keeps_unknown_fields(server, tmp_path):
    job_id = ionq.Client().create_job(STORED["request"])
    pending = {"job_id": job_id, "host": server.url, "status": "ready", "probabilities": None}
    path = copy_of_fixture(tmp_path, **pending, added_later=[1])
    np.testing.assert_allclose(ionq.load_job(path).result().spectrum, STORED_SPECTRUM, atol=1e-9)
    saved = json.loads(path.read_text(encoding="utf-8"))
    assert (saved["status"], saved["added_later"]) == ("completed", [1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 3}, "format version 3.*Upgrade"),
        ({"format_version": None}, "not a job record"),
        ({"ideal": [1.0]}, "damaged.*does not fit the spectrum"),
        ({"request": {}}, "damaged.*incomplete"),
        ({"decoding": STORED["decoding"] | {"table": [0]}}, "damaged.*does not fit the output"),
    ],
)
def test_a_newer_or_damaged_record_is_refused(tmp_path, changes, message):
    with pytest.raises(ValueError, match=message):
        ionq.load_job(copy_of_fixture(tmp_path, **changes))


def test_one_torn_record_does_not_hide_the_others():
    job = ionq.submit(small_request())
    job.path.with_name("torn.json").write_bytes(job.path.read_bytes()[:100])
    with pytest.warns(UserWarning, match="torn.json"):
        assert [each.record for each in ionq.list_jobs()] == [job.record]


def test_an_ambiguous_prefix_names_the_candidates():
    jobs = [ionq.submit(small_request()) for _ in range(2)]
    for number, job in enumerate(jobs):
        job.update(job_id=f"same-{number}")
    with pytest.raises(ValueError, match=f"several jobs.*{jobs[0].record.reference}"):
        ionq.load_job("same")


def result_of(probabilities, post_select):
    # Qubit 2 is the high output bit and qubit 0 the low one; outcomes 0 and 3 fold together.
    decoding = Decoding(output_qubits=(2, 0), ancilla_qubits=(1,), table=(2, 0, -1, 2))
    changes = {"decoding": decoding, "probabilities": probabilities}
    record = ionq.JobRecord.load(FIXTURE).model_copy(update=changes)
    return ionq.JobResult.from_record(record, post_select)


def test_post_selection_drops_raised_ancillas_and_impossible_outcomes():
    probabilities = {"0": 0.1, "1": 0.2, "3": 0.25, "4": 0.15, "5": 0.3}
    everything, selected = result_of(probabilities, False), result_of(probabilities, True)
    assert everything.spectrum == pytest.approx([0.45, 0, 0.4])
    assert selected.spectrum == pytest.approx([1 / 3, 0, 2 / 3])
    assert everything.kept == selected.kept == pytest.approx(0.6)
    assert selected.predicted is None
    assert "made without post-selection" in selected.notes[-1]


def test_post_selection_that_keeps_nothing_says_so():
    with pytest.raises(ValueError, match="keeps none"):
        result_of({"2": 0.5, "4": 0.5}, True)
