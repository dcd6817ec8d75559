"""A stand-in for IonQ's service on loopback, held to IonQ's OpenAPI file in both directions."""

import collections
import dataclasses
import http.server
import itertools
import json
import threading
import uuid
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from tests.ionq import machine, spec

KEY = "k3y-that-must-never-be-shown"
V1 = "ionq.result.probabilities.json.v1"
V2 = "ionq.result.probabilities.json.v2"
AGGREGATE = "ionq.result.probabilities-aggregate.json.v1"
MULTI = "ionq.multi-circuit.v1"
UNFINISHED = ("submitted", "ready", "started")


@dataclasses.dataclass
class Fault:
    """What to do in place of the normal reply."""

    status: int | None = None
    body: object = None  # Sent unchecked, for replies that break the schema.
    headers: dict = dataclasses.field(default_factory=dict)
    hang: bool = False
    drop: bool = False
    after_acting: bool = False  # The request takes effect; only its reply goes wrong.


def _error(status, message):
    return status, {"statusCode": status, "error": "Error", "message": message}


def _backend(name, qubits, *entanglers, status="available"):
    return {
        "backend": name,
        "status": status,
        "qubits": qubits,
        "average_queue_time": 1000,
        "last_updated": "2026-10-01T00:00:00Z",
        "supported_gates": [*machine.AXES, *machine.FIXED_ROTATIONS],
        "supported_native_gates": ["gpi", "gpi2", *entanglers],
        "supported_error_mitigations": ["debiasing"],
    }


class FakeIonQ:
    """The service. Its endpoints are the methods named after the file's operation ids."""

    def __init__(self):
        spec.load()
        self.jobs = {}  # By id, oldest first.
        self.bodies = {}
        self.calls = []
        self.violations = []
        self.faults = collections.defaultdict(lambda: iter(()))
        self.polls_until_done = 0
        self.ending = {"status": "completed"}
        self.distort = lambda probabilities: probabilities
        self.result_format = V1
        self.page_size = 100
        self.reported = {}  # What a new job's description says, whatever was asked.
        self.minimum_charge = 0
        self.holds_to_the_file = True  # In its replies; requests are always checked.
        self.child_endings = {}  # By the circuit's place; by default, as its parent ends.
        self.names_children = True
        self.child_order = list  # Of `child_job_ids`.
        self.aggregates = True
        self.children = {}  # Their ids, by the parent's.
        self.clock_offset = timedelta(0)
        self.backends = {
            entry["backend"]: entry
            for entry in [
                _backend("simulator", 29, "ms", "zz"),
                _backend("qpu.forte-1", 36, "zz"),
                _backend("qpu.aria-1", 25, "ms"),
                _backend("qpu.aria-2", 25, "ms", status="retired"),
            ]
        }
        self.characterization = {
            "id": "617a1f8b-0000-4000-8000-000000000001",
            "date": "2026-10-01T06:00:00Z",
            "qubits": 12,
            "connectivity": [list(pair) for pair in itertools.combinations(range(12), 2)],
            "fidelity": {
                "1q": {"median": 0.9997},
                "2q": {"median": 0.991},
                "spam": {"median": 0.994},
            },
            "timing": {"t1": 50, "t2": 2, "1q": 1e-4, "2q": 9e-4, "readout": 2e-4, "reset": 3e-5},
        }
        self._polls = collections.Counter()
        self._closing = threading.Event()
        self._http = http.server.ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.service = self
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        threading.Thread(target=self._http.serve_forever, args=[0.005], daemon=True).start()

    def close(self):
        self._closing.set()
        self._http.shutdown()
        self._http.server_close()

    def behave_as_others_saw(self):
        """As third parties have recorded the live service, where that differs from its file."""
        for name in ("qpu.forte-enterprise-1", "qpu.forte-enterprise-3", "qpu.harmony"):
            self.backends[name] = _backend(name, 36, "zz")
        for name, entry in self.backends.items():
            entry["supported_error_mitigations"] = ["Debias", "Sharpen"]
            if "aria" in name or "harmony" in name:
                entry["status"] = "retired"
        self.backends["simulator"] |= {
            "supported_native_gates": ["gpi", "gpi2", "zz"],
            "noise_models": ["aria-1", "aria-2", "forte-1", "forte-enterprise-1", "ideal"],
        }
        self.minimum_charge, self.holds_to_the_file = 25.79, False
        self.fail("EstimateJobCost", 401)
        self.fail("getCharacterizationsForBackend", 403)

    @property
    def posted(self):
        """The bodies of the jobs that run, without dry runs and child jobs."""
        runs = (job for job in self.jobs.values() if not (job["dry_run"] or job["parent_job_id"]))
        return [self.bodies[job["id"]] for job in runs]

    def fail(self, operation, status=None, *, times=None, after=0, **fault):
        """Spoil `times` replies of an operation, or all of them, `after` some good ones."""
        faults = itertools.islice(itertools.repeat(Fault(status, **fault)), times)
        self.faults[operation] = itertools.chain([None] * after, faults)

    def count(self, operation):
        return sum(name == operation for name, _ in self.calls)

    def query(self, operation):
        return next(query for name, query in reversed(self.calls) if name == operation)

    def now(self):
        return datetime.now(UTC) + self.clock_offset

    def answer(self, method, target, authorization, body):
        """The status, body and headers of the reply, or None to close without one."""
        url = urlsplit(target)
        query = dict(parse_qsl(url.query))
        operation, arguments = spec.find_operation(method, url.path)
        if operation is None:
            self.violations.append(f"no such endpoint: {method} {url.path}")
            return *_error(404, "No such endpoint."), {}
        name = operation["operationId"]
        self.calls.append((name, query))
        self.violations += spec.request_faults(operation, query, body)
        fault = next(self.faults[name], None)
        if fault is None or fault.after_acting:
            if operation.get("security") != [] and authorization != f"apiKey {KEY}":
                # The worst case: a service that repeats the key it was given.
                status, reply = _error(401, f"Invalid key provided: {authorization}")
            elif "UUID" in arguments and arguments["UUID"] not in self.jobs:
                status, reply = _error(404, "Resource not found.")
            else:
                status, reply = getattr(self, name)(query, body, *arguments.values())
            if self.holds_to_the_file:
                self.violations += spec.reply_faults(operation, status, reply)
        if fault is None:
            return status, reply, {}
        if fault.hang:
            self._closing.wait()
        if fault.hang or fault.drop:
            return None
        reply = _error(fault.status, f"Trouble with {authorization}")[1]
        return fault.status, reply if fault.body is None else fault.body, fault.headers

    def add_job(self, **fields):
        job_id = str(uuid.uuid4())
        nulls = "project_id parent_job_id session_id metadata name started_at completed_at failure"
        nulls += " predicted_wait_time_ms predicted_execution_duration_ms execution_duration_ms"
        self.jobs[job_id] = dict.fromkeys(nulls.split()) | {
            "id": job_id,
            "status": "submitted",
            "type": "ionq.circuit.v1",
            "backend": "simulator",
            "dry_run": False,
            "submitter_id": "someone",
            "submitted_at": self.now().isoformat().replace("+00:00", "Z"),
            "output": {},
            "settings": {},
            "stats": {},
            "results": None,
            **fields,
        }
        return job_id

    def CreateJob(self, query, body):
        whole = body["input"]
        programs = [whole | each for each in whole.get("circuits", [{}])]
        gates = [gate for program in programs for gate in program["circuit"]]
        listed = "supported_native_gates" if whole["gateset"] == "native" else "supported_gates"
        backend = self.backends[body["backend"]]
        unsupported = {gate["gate"] for gate in gates} - {name.lower() for name in backend[listed]}
        try:
            if unsupported:
                raise machine.BadGateError(f"{body['backend']} has no {unsupported}")
            if not 1 <= body.get("noise", {}).get("seed", 1) < 2**31:
                raise machine.BadGateError("the seed is out of range")
            if len(gates) > 150_000 or not all(program["circuit"] for program in programs):
                raise machine.BadGateError("too many gates, or a circuit without any")
            for program in programs:
                machine.probabilities(program)
        except machine.BadGateError as error:
            self.violations.append(str(error))
            return _error(400, str(error))
        fields = {key: body.get(key) for key in ("type", "backend", "name", "metadata")}
        fields |= {"dry_run": body.get("dry_run", False)} | self.reported
        job_id = self.add_job(**fields)
        self.bodies[job_id] = body
        if body["type"] == MULTI:
            self.children[job_id] = []
            for program in programs:
                own = {"type": "ionq.circuit.v1", "parent_job_id": job_id}
                own["name"] = program.get("name") if self.names_children else None
                self.children[job_id].append(child := self.add_job(**fields | own))
                self.bodies[child] = body | {"input": program}
        return 201, {"id": job_id, "status": "submitted", "session_id": None}

    def GetJob(self, query, body, job_id):
        job, children = self.jobs[job_id], self.children.get(job_id)
        self._polls[job_id] += 1
        is_due = self._polls[job_id] > self.polls_until_done and not job["parent_job_id"]
        if job["status"] in UNFINISHED and is_due:
            job |= self.ending
            for place, child in enumerate(children or ()):
                self.jobs[child] |= self.child_endings.get(place, self.ending)
        if job["status"] == "completed" and (self.aggregates or not children):
            name = AGGREGATE if children else self.result_format
            job["results"] = {name: {"id": "p", "format": name, "media_type": "application/json"}}
        return 200, job | {"child_job_ids": children and self.child_order(children)}

    def GetJobs(self, query, body):
        start, parent = int(query.get("next", 0)), query.get("parent_job_id")
        end = start + min(self.page_size, int(query.get("limit", 25)))
        jobs = [
            job for job in reversed(self.jobs.values()) if parent in (None, job["parent_job_id"])
        ]
        return 200, {"jobs": jobs[start:end], "next": str(end) if end < len(jobs) else None}

    def CancelJob(self, query, body, job_id):
        for each in (job_id, *self.children.get(job_id, ())):
            self.jobs[each]["status"] = "canceled"  # As at IonQ, even if it had completed.
        return 200, {"id": job_id, "status": "canceled"}

    def _probabilities(self, job_id):
        values = self.distort(machine.probabilities(self.bodies[job_id]["input"]))
        return {int(state): float(values[state]) for state in np.flatnonzero(values > 1e-16)}

    def GetJobProbabilities(self, query, body, job_id):
        if self.jobs[job_id]["status"] != "completed" or job_id in self.children:
            return _error(404, "Job not found or not yet completed.")
        return 200, {str(state): value for state, value in self._probabilities(job_id).items()}

    def GetJobArtifact(self, query, body, job_id, artifact_id):
        if job_id in self.children:
            done = [c for c in self.children[job_id] if self.jobs[c]["status"] == "completed"]
            aggregate = {c: self.GetJobProbabilities(query, body, c)[1] for c in sorted(done)}
            self.violations += spec.faults(aggregate, "IonqResultProbabilitiesAggregateJsonV1")
            return 200, aggregate
        if self.result_format == V1:
            return self.GetJobProbabilities(query, body, job_id)
        qubits = range(self.bodies[job_id]["input"]["qubits"])
        register = {
            "".join(str(state >> qubit & 1) for qubit in qubits): value
            for state, value in self._probabilities(job_id).items()
        }
        artifact = {"probabilities": {"registers": {"output_all": register}}}
        self.violations += spec.faults(artifact, "IonqResultProbabilitiesJsonV2")
        return 200, artifact

    def _price(self, pulses, entanglers, shots):
        return max(round((0.0001 * pulses + 0.001 * entanglers) * shots, 2), self.minimum_charge)

    def GetJobCost(self, query, body, job_id):
        job, sent = self.jobs[job_id], self.bodies[job_id]
        circuits = sent["input"].get("circuits", [sent["input"]])
        pairs = ["targets" in gate for each in circuits for gate in each["circuit"]]
        price = self._price(pairs.count(False), pairs.count(True), sent["shots"])
        answer = {"dry_run": job["dry_run"]}
        if job["backend"] != "simulator":
            answer["estimated_cost"] = {"value": price, "unit": "usd"}
            if job["status"] == "completed" and not job["dry_run"]:
                answer["cost"] = {"value": price + 1, "unit": "usd"}  # A bill is no estimate.
        return 200, answer

    def EstimateJobCost(self, query, body):
        price = self._price(*(int(query[name]) for name in ("1q_gates", "2q_gates", "shots")))
        rate = {"sku": "qpu", "unit": "gates", "job_cost_minimum": self.minimum_charge}
        context = {"backend": query["backend"], "organization": None, "project": None}
        return 200, {
            "estimate_context": context,
            "estimated_at": self.now().isoformat(),
            "estimated_unit": "usd",
            "rate_card": {"id": "card", "rates": [rate]},
            "estimated_total_cost": price,
            "estimated_execution_time": 96_000,
            "current_predicted_queue_time": 7_200_000,
        }

    def getBackends(self, query, body):
        return 200, list(self.backends.values())

    def getCharacterizationsForBackend(self, query, body, backend):
        return 200, {"characterizations": [self.characterization | {"backend": backend}]}


class _Handler(http.server.BaseHTTPRequestHandler):
    def handle_any(self):
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body = json.loads(sent) if sent else None
        service = self.server.service
        try:
            answer = service.answer(self.command, self.path, self.headers["Authorization"], body)
        except Exception as error:
            service.violations.append(f"the server broke: {error!r}")
            raise
        if answer is not None:
            status, reply, headers = answer
            content = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
            self.send_response(status)
            for name, value in {"Content-Length": len(content), **headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = do_PUT = handle_any

    def date_time_string(self, timestamp=None):
        return format_datetime(self.server.service.now(), usegmt=True)

    def log_message(self, *arguments):
        pass
