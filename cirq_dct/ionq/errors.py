"""What can go wrong between here and IonQ. Bad arguments raise a plain ValueError."""


class IonQError(OSError):
    """IonQ could not be reached, refused a request or gave an answer that cannot be used."""

    def __init__(self, message: str, *, http_status: int | None = None) -> None:
        super().__init__(message)
        self.http_status = http_status


class UnclearSubmissionError(IonQError):
    """A job was sent and no clear answer came back, so it may exist."""


class JobFailedError(IonQError):
    """A job failed or was cancelled, and will never have a result."""


class JobPendingError(IonQError):
    """A job had not finished when the time to wait for it ran out."""
