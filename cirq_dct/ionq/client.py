"""IonQ's REST API, version 0.4: the key, the host, the endpoints and their errors."""

import copy
import email.utils
import ipaddress
import math
import os
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote, urlsplit

import cirq_ionq
import requests

from cirq_dct.ionq import corrections
from cirq_dct.ionq.errors import IonQError, UnclearSubmissionError

_KEYS_PAGE = "https://cloud.ionq.com/settings/keys"
_KEY_VARIABLES = ("CIRQ_IONQ_API_KEY", "IONQ_API_KEY")  # In cirq-ionq's order.
_PAGE_SIZE = 100
_SIDE_REQUEST_TIME_LIMIT = 10.0
_LONGEST_QUOTE = 400


class Client:
    """A connection to IonQ. Making one sends nothing.

    Args:
        api_key: By default `CIRQ_IONQ_API_KEY`, then `IONQ_API_KEY`.
        remote_host: By default `CIRQ_IONQ_REMOTE_HOST`, then `IONQ_REMOTE_HOST`, then IonQ's.
        time_limit: Seconds for one exchange with its retries. Each attempt gets half of it.
    """

    def __init__(
        self,
        api_key: str | None = None,
        remote_host: str | None = None,
        *,
        time_limit: float = 60.0,
    ) -> None:
        if not 0 < time_limit < math.inf:
            raise ValueError(f"The network time limit must be above 0 seconds, not {time_limit}.")
        sources = {"api_key": api_key} | {name: os.getenv(name) for name in _KEY_VARIABLES}
        keys = [(name, key.strip()) for name, key in sources.items() if key and key.strip()]
        self._key_source, self._key = keys[0] if keys else ("", "")
        self.host = _origin(remote_host)
        self.time_limit = time_limit
        self.clock_offset = timedelta(0)  # IonQ's clock less ours, as of its last reply.

    @property
    def has_key(self) -> bool:
        """Whether an API key was given or found. It may still be wrong."""
        return bool(self._key)

    def require_key(self) -> None:
        """Raise ValueError, saying how to set a key, if there is none."""
        if not self._key:
            raise ValueError(
                f"No IonQ API key is set. Create one at {_KEYS_PAGE} and put it in the "
                "environment variable IONQ_API_KEY. Without a key, `cirq-dct run` simulates "
                "locally and `cirq-dct submit --dry-run` prints the request."
            )

    def for_side_requests(self) -> "Client":
        """A copy that gives up sooner, for requests that a job can do without."""
        hasty = copy.copy(self)
        hasty.time_limit = min(self.time_limit, _SIDE_REQUEST_TIME_LIMIT)
        return hasty

    def quoted(self, text: object) -> str:
        """Text from the service made fit to show or store: one short line, without the key."""
        hidden = str(text).replace(self._key, "[key]") if self._key else str(text)
        line = " ".join("".join(c if c.isprintable() else " " for c in hidden).split())
        return line if len(line) <= _LONGEST_QUOTE else line[:_LONGEST_QUOTE] + "..."

    def create_job(self, body: Mapping[str, Any]) -> str:
        """Send a job once and return its id.

        Raises:
            UnclearSubmissionError: The job may exist. After any other IonQError it does not.
        """
        job_id = self._object("POST", "jobs", json=body).get("id")
        if not job_id or not isinstance(job_id, str):
            raise UnclearSubmissionError("IonQ's answer named no job.")
        return job_id

    def job(self, job_id: str, time_limit: float = math.inf) -> dict[str, Any]:
        """IonQ's description of a job. `time_limit` can only shorten the client's own."""
        return self._object("GET", _path("jobs", job_id), time_limit=time_limit)

    def jobs(self, parent_id: str | None = None) -> Iterator[dict[str, Any]]:
        """The account's jobs, or the children of a multi-circuit job, a page at a time."""
        query = {"limit": _PAGE_SIZE, "parent_job_id": parent_id}
        return corrections.paged_jobs(
            lambda token: self._object("GET", "jobs", params=query | {"next": token})
        )

    def cancel(self, job_id: str) -> None:
        """Cancel a job whatever its status. `Job.cancel` spares one that has completed."""
        self._call("PUT", _path("jobs", job_id, "status", "cancel"))

    def probabilities(self, job_id: str) -> dict[str, Any]:
        """A completed job's probabilities by decimal state, without sharpening."""
        # Sharpening keeps only the winners of a vote, which distorts a spread-out spectrum.
        path = _path("jobs", job_id, "results", "probabilities")
        return self._object("GET", path, params={"sharpen": "false"})

    def cost(self, job_id: str) -> dict[str, Any]:
        """A job's estimated and billed cost."""
        return self._object("GET", _path("jobs", job_id, "cost"))

    def artifact(self, job_id: str, artifact_id: str) -> dict[str, Any]:
        """One of the JSON results that a job's description lists by id."""
        return self._object("GET", _path("jobs", job_id, "artifacts", artifact_id))

    def estimate(self, query: Mapping[str, Any]) -> dict[str, Any]:
        """IonQ's estimate of cost and time for the job that `query` outlines. Submits nothing."""
        return self._object("GET", "jobs/estimate", params=query)

    def backends(self) -> dict[str, dict[str, Any]]:
        """What IonQ says of each backend, by name. The key is sent if there is one."""
        listing = self._call("GET", "backends", public=True)
        if not isinstance(listing, list):
            raise IonQError("IonQ's list of backends is not a list.")
        entries = [entry for entry in listing if isinstance(entry, dict) and entry.get("backend")]
        if not entries:
            raise IonQError("IonQ's list of backends names none.")
        return {str(entry["backend"]): entry for entry in entries}

    def characterization(self, backend: str) -> dict[str, Any]:
        """A backend's latest calibration figures, which IonQ does not show to everyone."""
        path = _path("backends", backend, "characterizations")
        page = self._object("GET", path, public=True, params={"limit": 1})
        match page.get("characterizations"):
            case [dict() as latest, *_]:
                return latest
        raise IonQError(f"IonQ publishes no characterization of {backend}.")

    def _object(self, method: str, path: str, **arguments: Any) -> dict[str, Any]:
        answer = self._call(method, path, **arguments)
        if not isinstance(answer, dict):
            error = UnclearSubmissionError if method == "POST" else IonQError
            raise error(f"The answer of {self.host} to {method} /{path} is not a JSON object.")
        return answer

    def _call(
        self,
        method: str,
        path: str,
        *,
        public: bool = False,
        time_limit: float = math.inf,
        **arguments: Any,
    ) -> Any:
        if not public:
            self.require_key()
        if not (self._key.isascii() and self._key.isprintable()):
            # The HTTP library's own complaint would quote the key.
            raise ValueError(
                f"The key in {self._key_source} has characters that no key has. Copy it again."
            )
        url = f"{self.host}/v0.4/{path}"
        limit = min(time_limit, self.time_limit)
        try:
            # As `auth`, the key cannot be displaced by an entry in ~/.netrc.
            response = corrections.send(method, url, limit, auth=self._authorize, **arguments)
        except requests.RequestException as error:
            raise self._network_error(method, error) from None
        self._read_clock(response)
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if not 200 <= response.status_code < 300:
            raise self._http_error(method, response, answer, public)
        return answer

    def _authorize(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        if self._key:
            request.headers["Authorization"] = f"apiKey {self._key}"
        return request

    def _read_clock(self, response: requests.Response) -> None:
        try:
            now = email.utils.parsedate_to_datetime(response.headers.get("Date", ""))
            self.clock_offset = now - datetime.now(UTC)
        except (TypeError, ValueError):
            pass  # Without a usable date, the two clocks are taken to agree.

    def _network_error(self, method: str, error: requests.RequestException) -> IonQError:
        if corrections.never_connected(error):
            return IonQError(f"Could not connect to {self.host}. Check the network and the host.")
        if isinstance(error, requests.Timeout):
            message = f"{self.host} did not answer in time."
        else:
            message = f"The connection to {self.host} failed ({type(error).__name__})."
        return UnclearSubmissionError(message) if method == "POST" else IonQError(message)

    def _http_error(
        self, method: str, response: requests.Response, answer: Any, public: bool
    ) -> IonQError:
        status = response.status_code
        said = (answer.get("message") or answer.get("error")) if isinstance(answer, dict) else None
        detail = self.quoted(f"{status} {said or response.reason}").rstrip(".")
        if status == 401 and self._key and not public:
            message = f"IonQ did not accept the key in {self._key_source}. Check it at {_KEYS_PAGE}"
        elif status == 429:
            message = f"IonQ is limiting this account's requests ({detail}). Try again later"
        else:
            message = f"IonQ answered {detail}"
        turned_away = 400 <= status < 500 and status not in (408, 409)
        error = UnclearSubmissionError if method == "POST" and not turned_away else IonQError
        return error(f"{message}.", http_status=status)


def _path(*parts: str) -> str:
    return "/".join(quote(part, safe="") for part in parts)


def _origin(remote_host: str | None) -> str:
    """The scheme and host that cirq-ionq would use, if it is safe to send a key there."""
    try:
        url = urlsplit(cirq_ionq.Service(remote_host, api_key="unused").remote_host.strip())
        usable = url.scheme in ("http", "https") and url.port != 0 and "@" not in url.netloc
    except (AssertionError, ValueError):
        usable = False
    # The value is not quoted, in case the key was put in the wrong variable.
    if not usable or not url.hostname:
        raise ValueError(
            "The IonQ host (IONQ_REMOTE_HOST) must be a URL such as https://api.ionq.co, "
            "with no user name or password."
        )
    if url.scheme == "http" and not _is_this_machine(url.hostname):
        raise ValueError(
            f"The IonQ host {url.hostname} is given with http://, which would send the key "
            "unencrypted. Use https:// in IONQ_REMOTE_HOST."
        )
    return f"{url.scheme}://{url.netloc}"


def _is_this_machine(hostname: str) -> bool:
    try:
        return ipaddress.ip_address(hostname).is_loopback
    except ValueError:
        return hostname == "localhost"
