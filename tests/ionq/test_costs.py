import pytest

from cirq_dct import ionq
from tests.ionq.examples import small_request

QPU = "qpu.forte-1"


def test_a_ceiling_refuses_a_dearer_estimate_unasked(server):
    request = small_request(backend=QPU)
    price = ionq.estimate_cost(request).cost
    with pytest.raises(ValueError, match=r"ceiling .* is lower, so nothing was sent"):
        ionq.submit(request, confirm=pytest.fail, max_cost=price - 0.01)
    with pytest.raises(ValueError, match="needs confirm=True"):
        ionq.submit(request, max_cost=price)
    assert not server.jobs
    ionq.submit(request, confirm=True, max_cost=price)
    assert len(server.jobs) == 1


@pytest.mark.filterwarnings("ignore:The cost could not be estimated")
@pytest.mark.parametrize(
    "reply", [{"status": 404}, {"status": 200, "body": b'{"estimated_total_cost": NaN}'}]
)
def test_a_ceiling_cannot_be_kept_without_an_estimate(server, reply):
    server.fail("EstimateJobCost", **reply)
    with pytest.raises(ValueError, match="cannot be kept"):
        ionq.submit(small_request(backend=QPU), confirm=True, max_cost=1e9)
    assert not server.jobs


@pytest.mark.parametrize("ceiling", [-1, float("nan"), "50"])
def test_a_senseless_ceiling_is_refused(ceiling):
    with pytest.raises(ValueError, match="ceiling on the cost"):
        ionq.submit(small_request(), max_cost=ceiling)


def test_the_bill_comes_with_the_result_and_stays_on_record(server, monkeypatch):
    request = small_request(backend=QPU)
    billed = ionq.estimate_cost(request).cost + 1
    server.polls_until_done = 1
    job = ionq.submit(request, confirm=True)
    assert job.cost() is None
    assert job.result().to_dict()["billed_cost"] == billed
    monkeypatch.delenv("IONQ_API_KEY")
    bill = ionq.load_job(job.record.name).cost()
    assert (bill.cost, bill.unit) == (billed, "usd")


def test_a_bill_that_was_late_is_asked_for_again(server):
    server.fail("GetJobCost", 404, times=1)
    job = ionq.submit(small_request(backend=QPU), confirm=True)
    assert job.result().to_dict()["billed_cost"] is None
    assert job.cost().unit == "usd"


def test_the_simulator_has_no_bill(server):
    job = ionq.submit(small_request(), max_cost=0)
    job.result()
    assert (job.cost(), server.count("GetJobCost")) == (None, 0)


def test_backends_are_listed_without_a_key(server, monkeypatch):
    monkeypatch.delenv("IONQ_API_KEY")
    server.behave_as_others_saw()
    backends = {backend.name: backend for backend in ionq.list_backends()}
    assert [each.status for each in backends.values()] == ["available"] * 4 + ["retired"] * 3
    assert (backends[QPU].queue_time, backends[QPU].qubits, backends[QPU].debiases) == (1, 36, True)
    assert backends["simulator"].debiases is False
