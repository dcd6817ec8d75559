from tests.ionq.loopback import server  # noqa: F401
