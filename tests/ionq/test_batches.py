import functools
import json
import os
import threading
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirq_dct import Transform, compile_for, fit_noise_scale, ionq, signals
from cirq_dct.ionq import wire
from cirq_dct.ionq.batches import request as packing
from cirq_dct.ionq.batches.part import Part
from tests.ionq.examples import SPECTRUM, impatient, lopsided, scipy_spectrum, small_request

QPU = "qpu.forte-1"
SIGNALS = lopsided((5, 4))
SPECTRA = [scipy_spectrum("dct2", signal) for signal in SIGNALS]
FIXTURE = Path(__file__).parent / "fixtures" / "job_v2.json"
FAILED = {"status": "failed", "failure": {"code": "InternalError", "message": "Ion lost."}}


@functools.cache
def compiled():
    return compile_for(Transform("dct2", 4), "ionq-forte")


def request(**options):
    return ionq.prepare(compiled(), SIGNALS, **options)


@pytest.fixture
def three_jobs(monkeypatch):
    monkeypatch.setattr(packing, "MAX_CIRCUITS", 2)


def assert_right(results, missing=()):
    assert sorted(results.failures) == list(missing)
    for index, (result, spectrum) in enumerate(zip(results, SPECTRA, strict=True)):
        if index in missing:
            assert result is None
        else:
            np.testing.assert_allclose(result.spectrum, spectrum, atol=1e-9)
            np.testing.assert_allclose(result.ideal, spectrum, atol=1e-12)


def test_several_signals_are_one_job_that_opens_offline(server, monkeypatch):
    job = ionq.submit(request())
    assert_right(job.result())
    assert server.count("CreateJob") == 1
    monkeypatch.delenv("IONQ_API_KEY")
    assert_right(ionq.load_job(job.record.name).result())


def test_an_images_blocks_keep_their_places_and_a_black_one_is_not_run(server):
    image = lopsided((4, 12))
    image[2:, 4:8] = 0
    blocks = signals.image_blocks(image, (2, 4))
    results = ionq.submit(ionq.prepare(Transform("dct2", (2, 4)), blocks, "ionq-forte")).result()
    assert (results.shape, len(server.posted[0]["input"]["circuits"])) == ((2, 3), 5)
    assert results[1, 2].spectrum == pytest.approx(scipy_spectrum("dct2", blocks[1, 2]), abs=1e-9)
    assert (results[1, 1].spectrum.tolist(), results.failures) == ([0] * 8, {})
    assert "no circuit was run" in results[1, 1].notes[0]


def test_requests_of_different_widths_share_a_job(server):
    wide = ionq.prepare(Transform("dst4", 8), lopsided(8), "ionq-forte")
    first, second = ionq.submit([small_request(), wide]).result()
    assert first.spectrum == pytest.approx(SPECTRUM)
    assert second.spectrum == pytest.approx(scipy_spectrum("dst4", lopsided(8)))
    assert len(server.posted) == 1
    with pytest.raises(ValueError, match="one backend"):
        ionq.submit([small_request(), small_request(backend=QPU)])


@pytest.mark.parametrize(
    "behaviour",
    [
        {"child_order": lambda ids: ids[::-1]},
        {"child_order": lambda ids: None},
        {"child_order": sorted, "aggregates": False},
        {"names_children": False},
        {"names_children": False, "aggregates": False, "page_size": 2},
    ],
)
@pytest.mark.parametrize("can_list", [True, False])
def test_results_are_matched_by_child_id(server, recwarn, behaviour, can_list):
    vars(server).update(behaviour)
    job = ionq.submit(request())
    if not can_list:
        server.fail("GetJobs", 403)
    if can_list or server.child_order([1]):
        assert_right(job.result())
        assert any("by the order" in str(w.message) for w in recwarn) != server.names_children
    else:
        with pytest.raises(ionq.IonQError, match="cannot be matched"):
            job.result()


def test_unnamed_children_of_the_wrong_number_are_not_guessed_at(server):
    server.names_children, server.child_order = False, lambda ids: ids[1:]
    with pytest.raises(ionq.IonQError, match="4 unnamed child jobs for 5 circuits"):
        ionq.submit(request()).result()


@pytest.mark.parametrize("parent", [{"status": "completed"}, FAILED])
def test_a_failed_child_loses_none_of_the_others(server, parent):
    server.ending = parent
    server.child_endings = {i: FAILED if i == 2 else {"status": "completed"} for i in range(5)}
    job = ionq.submit(request())
    for handle in (lambda: job, lambda: ionq.load_job(job.record.name)):
        with pytest.warns(UserWarning, match=r"1 of 5 .* index 2\. It failed\. .*Ion lost"):
            assert_right(handle().result(), missing=[2])


def test_a_childs_senseless_result_is_asked_for_again(server):
    server.aggregates = False
    server.fail("GetJobProbabilities", 200, times=1, body={"0": 700})
    job = ionq.submit(request())
    with pytest.warns(UserWarning, match="could not be fetched"):
        assert_right(job.result(), missing=[0])
    assert_right(ionq.load_job(job.record.name).result())
    assert server.count("GetJobProbabilities") == 6


@pytest.mark.parametrize("children", [list, lambda ids: None])
def test_a_batch_that_failed_whole_says_why(server, children):
    server.ending, server.child_order = FAILED, children
    with pytest.raises(ionq.JobFailedError, match="Ion lost"):
        ionq.submit(request()).result()


def test_cancelling_keeps_the_children_that_have_finished(server):
    server.polls_until_done = 99
    job = ionq.submit(request())
    server.jobs[server.children[job.record.job_id][3]]["status"] = "completed"
    job.cancel()
    assert job.status() == "canceled"
    with pytest.warns(UserWarning, match="was cancelled"):
        assert_right(job.result(), missing=[0, 1, 2, 4])


def test_a_split_batch_has_one_question_one_entry_and_one_bill(server, three_jobs):
    asked = []
    job = ionq.submit(request(backend=QPU), confirm=lambda estimate: not asked.append(estimate))
    assert [len(wire.programs_of(body)) for body in server.posted] == [2, 2, 1]
    (estimate,), (listed,) = asked, ionq.list_jobs()
    assert_right(listed.result())
    assert_right(results := ionq.load_job(job.records[2].job_id).result())
    assert results.billed.cost == pytest.approx(estimate.cost + 3)
    with pytest.raises(ValueError, match="See `bodies`"):
        _ = request().body


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 37_000)), min_size=1, max_size=6))
def test_parts_are_as_full_as_ionqs_limits_allow(sizes):
    item = packing.Item.of(small_request())
    items = [item._replace(programs=[{"circuit": [0] * gates}] * count) for count, gates in sizes]
    shares = list(packing._within_limits(items))
    totals = [sum(each.gates for each in share) for share in shares]
    assert [each.gates for share in shares for each in share] == [each.gates for each in items]
    assert max(totals) <= 150_000
    assert all(a + b[0].gates > 150_000 for a, b in zip(totals, shares[1:], strict=False))


@pytest.mark.parametrize(
    ("gate", "count", "sizes"),
    [(0, 5001, [5000, 1]), ("x" * 10**6, 10, [9, 1])],
    ids=["circuits", "bytes"],
)
def test_ionqs_other_limits_split_too(gate, count, sizes):
    item = packing.Item.of(small_request())._replace(programs=[{"circuit": [gate]}])
    assert [len(share) for share in packing._within_limits([item] * count)] == sizes


class Killed(BaseException):
    pass


@pytest.mark.filterwarnings("ignore:An earlier attempt")
@pytest.mark.parametrize("backend", ["simulator", QPU])
@pytest.mark.parametrize("step", range(19))
def test_a_kill_at_any_step_sends_nothing_twice(server, three_jobs, monkeypatch, backend, step):
    prepared, steps = request(backend=backend), iter(range(step))

    def mortal(action):
        def act(*arguments):
            if next(steps, None) is None:
                raise Killed
            return action(*arguments)

        return act

    with monkeypatch.context() as patch:
        # Between them, these stop the process before and after every write, rename and POST.
        patch.setattr(os, "fsync", mortal(os.fsync))
        patch.setattr(Part, "take", mortal(Part.take))
        patch.setattr(ionq.Client, "create_job", mortal(ionq.Client.create_job))
        with pytest.raises(Killed):
            ionq.submit(prepared, confirm=True).result()
    try:
        job = ionq.submit(prepared, confirm=True)
    except ValueError:  # Killed just before a POST, which only the user can rule out.
        assert backend == QPU
        job = ionq.submit(prepared, confirm=True, again=True)
    assert_right(job.result())
    assert sorted(body["name"] for body in server.posted) == sorted(
        b["name"] for b in prepared.bodies
    )


def test_a_refused_part_leaves_the_rest_to_a_repeat(server, three_jobs):
    server.fail("CreateJob", 402, times=1, after=1)
    with pytest.raises(ionq.IonQError, match=r"402.*has 1 of the batch's 3 jobs.*Repeat"):
        ionq.submit(request(backend=QPU), confirm=True)
    (job,) = ionq.list_jobs()
    assert job.status() == "unsent"
    with pytest.warns(UserWarning, match="was not sent"):
        assert_right(job.result(), missing=[2, 3, 4])
    with pytest.raises(ValueError, match="needs confirm=True"):
        ionq.submit(request(backend=QPU))
    with pytest.warns(UserWarning, match="1 of its 3 jobs; only the rest"):
        assert_right(ionq.submit(request(backend=QPU), confirm=True).result())
    assert len(server.posted) == 3


def test_two_processes_that_resume_send_each_part_once(server, three_jobs):
    server.fail("CreateJob", 402, times=1, after=1)
    with pytest.raises(ionq.IonQError):
        ionq.submit(request(backend=QPU), confirm=True)
    with pytest.warns(UserWarning, match="earlier attempt"):
        job = ionq.submit(
            request(backend=QPU), confirm=lambda _: ionq.submit(request(backend=QPU), confirm=True)
        )
    assert_right(job.result())
    assert len(server.posted) == 3


@pytest.mark.filterwarnings("ignore:An earlier attempt")
@pytest.mark.parametrize("resumed", [False, True])
def test_cancelling_a_half_sent_batch_ends_every_part(server, three_jobs, resumed):
    server.polls_until_done = 99
    server.fail("CreateJob", 402, times=1, after=1)
    with pytest.raises(ionq.IonQError):
        ionq.submit(request())
    (job,) = ionq.list_jobs()
    if resumed:
        ionq.submit(request())
    job.cancel()
    assert [each.status for each in job.records] == ["canceled"] * 3
    assert server.count("CancelJob") == len(server.posted) == 1 + 2 * resumed


def test_a_refused_first_part_leaves_no_record(server, three_jobs, tmp_path):
    server.fail("CreateJob", 400)
    with pytest.raises(ionq.IonQError, match="No job was created"):
        ionq.submit(request())
    assert not list((tmp_path / "jobs").glob("[!.]*"))


def test_a_lost_answer_finds_the_parent_and_not_a_child_or_an_equal_part(server, three_jobs):
    server.fail("CreateJob", 502, after_acting=True)
    prepared = ionq.prepare(compiled(), [SIGNALS[0]] * 4)
    with pytest.warns(UserWarning, match="created all the same"):
        job = ionq.submit(prepared, client=impatient())
    assert [record.job_id for record in job.records] == list(server.children)


@pytest.mark.filterwarnings("ignore:An earlier attempt", "ignore:IonQ's list of jobs")
@pytest.mark.parametrize("list_between", [False, True])
def test_again_only_completes_a_batch_whose_last_job_is_listed_late(
    server, three_jobs, list_between
):
    server.fail("CreateJob", 502, times=1, after=2, after_acting=True)
    server.fail("GetJobs", 403, times=2)
    with pytest.raises(ionq.UnclearSubmissionError):
        ionq.submit(request(backend=QPU), confirm=True)
    with pytest.raises(ValueError, match="add --again"):
        ionq.submit(request(backend=QPU), confirm=True)
    if list_between:
        ionq.list_jobs()
    assert_right(ionq.submit(request(backend=QPU), confirm=True, again=True).result())
    assert len(server.posted) == 3


@pytest.mark.filterwarnings("ignore:An earlier attempt")
def test_a_closed_list_of_jobs_does_not_block_again(server):
    server.fail("CreateJob", 502, times=1)
    server.fail("GetJobs", 403)
    with pytest.raises(ionq.UnclearSubmissionError):
        ionq.submit(request(backend=QPU), confirm=True)
    with pytest.warns(UserWarning, match="could not be searched"):
        assert_right(ionq.submit(request(backend=QPU), confirm=True, again=True).result())


def test_a_failed_job_is_taken_up_until_its_children_are_fetched(server):
    server.ending, server.child_endings = FAILED, {i: {"status": "completed"} for i in range(4)}
    assert ionq.submit(request(backend=QPU), confirm=True).status() == "failed"
    with pytest.warns(UserWarning, match="nothing was sent|1 of 5"):
        assert_right(ionq.submit(request(backend=QPU), confirm=True).result(), missing=[4])
    assert len(server.posted) == 1
    with pytest.warns(UserWarning, match="sent before.*jobs fetch"):
        ionq.submit(request(backend=QPU), confirm=True)
    assert len(server.posted) == 2


def test_finished_children_that_cannot_be_saved_are_not_cancelled(server):
    server.polls_until_done = 99
    job = ionq.submit(request(), client=ionq.Client(time_limit=0.25))
    server.jobs[server.children[job.record.job_id][3]]["status"] = "completed"
    server.fail("GetJobProbabilities", 503)
    with pytest.raises(ionq.IonQError, match=r"was not cancelled.*503"):
        job.cancel()
    assert not server.count("CancelJob")


def test_a_child_whose_download_breaks_does_not_hold_up_the_later_ones(server):
    server.aggregates = False
    server.fail("GetJobProbabilities", 501, times=1, after=1)
    with pytest.warns(UserWarning, match="501"):
        assert_right(ionq.submit(request()).result(), missing=[1])


def test_a_job_that_ionq_has_lost_leaves_the_other_jobs(server, three_jobs):
    job = ionq.submit(request())
    del server.jobs[job.records[0].job_id]
    with pytest.warns(UserWarning, match="404"):
        assert_right(job.result(), missing=[0, 1])


def test_a_batch_with_a_torn_first_record_is_still_listed(server, three_jobs):
    ionq.submit(request()).path.write_text("{")
    with pytest.warns(UserWarning, match="damaged|cannot be read"):
        (job,) = ionq.list_jobs()
    with pytest.warns(UserWarning, match="cannot be read"):
        assert_right(job.result(), missing=[0, 1])


@pytest.mark.filterwarnings("ignore:An earlier attempt")
def test_two_terminals_that_confirm_at_once_send_once(server, three_jobs):
    prepared, both_asked = request(backend=QPU), threading.Barrier(2, timeout=30)
    options = {"confirm": lambda _: both_asked.wait() >= 0}
    other = threading.Thread(target=ionq.submit, args=[prepared], kwargs=options)
    other.start()
    job = ionq.submit(prepared, **options)
    other.join()
    assert_right(job.result())
    assert len(server.posted) == 3


def test_a_ceiling_warns_of_the_minimum_charge_for_each_circuit(server):
    server.minimum_charge = 25.79
    with pytest.warns(UserWarning, match=r"may pass the ceiling.*128\.95"):
        ionq.submit(request(backend=QPU), confirm=True, max_cost=30)


def test_a_whole_image_is_not_taken_for_rows_of_blocks():
    with pytest.raises(ValueError, match="16"):
        ionq.prepare(Transform("dct2", (4, 4)), lopsided((16, 16)), "ionq-forte")


@pytest.mark.filterwarnings("ignore:An earlier attempt")
def test_a_part_that_was_cancelled_unsent_is_never_sent(server, three_jobs):
    server.polls_until_done = 99
    server.fail("CreateJob", 402, times=1, after=1)
    with pytest.raises(ionq.IonQError):
        ionq.submit(request(backend=QPU), confirm=True)
    server.fail("CancelJob", 501)
    with pytest.raises(ionq.IonQError, match="501"):
        ionq.list_jobs()[0].cancel()
    ionq.submit(request(backend=QPU), confirm=True, again=True)
    assert len(server.posted) == 1


def test_children_do_not_push_their_parent_out_of_the_search(server, monkeypatch):
    monkeypatch.setattr("cirq_dct.ionq.tracking._JOBS_SEARCHED", 2)
    server.fail("CreateJob", 504, after_acting=True)
    with pytest.warns(UserWarning, match="created all the same"):
        assert_right(ionq.submit(request()).result())


@pytest.mark.filterwarnings("ignore:. of 5 results")
def test_a_failed_parents_children_are_found_by_the_list_or_asked_for_again(server):
    server.ending, server.child_endings = FAILED, {i: {"status": "completed"} for i in range(4)}
    job = ionq.submit(request())
    server.fail("GetJobs", 403, times=1)
    server.fail("GetJob", 404, times=1, after=1)
    assert_right(job.result(), missing=[0, 4])
    assert_right(job.result(), missing=[4])
    server.child_order = lambda ids: None
    assert_right(ionq.submit(request()).result(), missing=[4])


def test_a_running_job_with_a_child_that_cannot_be_read_is_not_cancelled(server):
    server.ending, server.child_endings = {"status": "started"}, {0: {"status": "completed"}}
    job = ionq.submit(request())
    server.fail("GetJobs", 403)
    server.fail("GetJob", 404, times=1, after=2)
    with pytest.raises(ionq.IonQError, match="was not cancelled"):
        job.cancel()


def test_a_failed_job_whose_children_stay_queued_says_why_and_can_be_repeated(server):
    server.ending, server.child_endings = FAILED, {i: {} for i in range(5)}
    with pytest.raises(ionq.JobFailedError, match="Ion lost"):
        ionq.submit(request()).result()
    ionq.submit(request())
    assert len(server.posted) == 2


def test_a_child_that_lags_behind_its_parent_is_waited_for(server):
    server.child_endings = {2: {"status": "started"}}
    job = ionq.submit(request())
    late = server.jobs[server.children[job.record.job_id][2]]
    job.status()
    finish = threading.Timer(0.3, late.update, [{"status": "completed"}])
    finish.start()
    assert_right(job.result())
    finish.join()


@pytest.mark.filterwarnings("ignore:A part of batch")
def test_a_batch_with_a_lost_record_is_not_paid_for_again_unasked(server, three_jobs):
    server.fail("CreateJob", 402, times=1, after=2)
    with pytest.raises(ionq.IonQError):
        ionq.submit(request(backend=QPU), confirm=True)
    (unsent,) = ionq.list_jobs()[0].path.parent.glob("*.unsent")
    unsent.unlink()
    with pytest.raises(ValueError, match="missing or damaged"):
        ionq.submit(request(backend=QPU), confirm=True)
    assert len(server.posted) == 2


@pytest.mark.parametrize("page", [{"jobs": 7}, {"jobs": [{"id": [1]}], "next": {"a": 1}}])
def test_replies_of_the_wrong_type_do_no_harm(server, page):
    server.fail("EstimateJobCost", 200, body={"rate_card": {"rates": 7}})
    server.fail("GetJobs", 200, body=page)
    assert_right(ionq.submit(request(backend=QPU), confirm=True).result())


def test_again_sends_a_second_batch(server):
    ionq.submit(request(backend=QPU), confirm=True)
    ionq.submit(request(backend=QPU), confirm=True, again=True)
    assert len(server.posted) == 2


def test_a_batch_can_be_fitted(server):
    server.distort = lambda values: np.round(0.95 * values + 0.05 / len(values), 3)
    job = ionq.submit(request(backend=QPU), confirm=True)
    with pytest.raises(ValueError, match="jobs fetch"):
        fit_noise_scale(job)
    fit = fit_noise_scale(job.result())
    assert (fit.circuits, fit.noise_scale) == (5, fit_noise_scale(job).noise_scale)


def test_a_version_2_record_opens_whole_and_decodes_alone(server):
    job = ionq.load_job(FIXTURE)
    assert job.record.model_dump(mode="json") == json.loads(FIXTURE.read_text(encoding="utf-8"))
    with pytest.warns(UserWarning, match="Ion lost"):
        plain, signed, circuit, failed = job.result()
    assert plain.spectrum == pytest.approx([0.8, 0.2])
    assert signed.coefficients == pytest.approx(np.array([4, -2]) / np.sqrt(2))
    assert (circuit.params, circuit.distribution) == ({"t": 1}, {"0 0": pytest.approx(1)})
    assert (failed, job.record.billed.unit, server.calls) == (None, "usd", [])


@pytest.mark.parametrize(
    "changes",
    [
        {"parts": ["../other"]},
        {"entries": []},
        {"shape": [2]},
        {"outcomes": {"9": {"job_id": "a", "status": "failed"}}},
        {"outcomes": {"0": {"job_id": "a", "status": "completed", "probabilities": {"x": 1}}}},
    ],
)
def test_a_damaged_version_2_record_is_refused(tmp_path, changes):
    (tmp_path / "a.json").write_text(json.dumps(json.loads(FIXTURE.read_bytes()) | changes))
    with pytest.raises(ValueError, match="is damaged"):
        ionq.load_job(tmp_path / "a.json")
