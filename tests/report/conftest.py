import matplotlib.pyplot as plt
import pytest

import cirq_dct


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def comparison():
    devices = ["ionq-forte", "cavity-qed", "linear-optics"]
    return cirq_dct.compare(cirq_dct.Transform("dct2", 4), devices)


@pytest.fixture(scope="session")
def odd_profile():
    """A profile whose every text means something to HTML or to matplotlib."""
    text = '<script>alert("x")</script> $^$ &amp;'
    figure = {"value": 0.01, "status": "measured", "source": text, "note": text}
    return cirq_dct.DeviceProfile.from_dict(
        {
            "name": "_<b>$^$",
            "description": text,
            "caveats": [text],
            "topology": "chain",
            "entangler": "cz",
            "qubit": {"gate_error": 0.001, "gate_time": 1e-6},
            "pair": {"gate_error": figure, "gate_time": 1e-6},
        }
    )
