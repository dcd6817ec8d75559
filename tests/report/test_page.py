import base64
import html.parser
import xml.etree.ElementTree

import matplotlib.pyplot as plt
import pytest

import cirq_dct
from cirq_dct import report


class Page(html.parser.HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def source(comparison):
    return report.html_report(comparison)


def test_the_page_needs_nothing_else(source):
    page = Page(source)
    assert not page.tags & {"script", "link"}
    assert "url(" not in source
    assert len(page.links) == 2
    for link in page.links:
        kind, content = link.split(",")
        assert kind == "data:image/svg+xml;base64"
        assert xml.etree.ElementTree.fromstring(base64.b64decode(content)).tag.endswith("svg")


def test_the_page_has_results_assumptions_and_sources(comparison, source):
    text = "\n".join(Page(source).texts)
    for row in comparison.itertuples():
        assert f"{row.process_fidelity:.4f}" in text
        assert f"{row.loss_two_qubit_gates:.4f}" in text
        assert row.notes in text
        assert all(f.source in text for f in cirq_dct.load_profile(row.device).figures())


def test_the_same_table_gives_the_same_page_and_opens_no_figure(comparison, source, tmp_path):
    report.save_report(comparison, tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text("utf-8") == source
    assert not plt.get_fignums()


def test_users_text_stays_text(odd_profile):
    table = cirq_dct.compare(cirq_dct.Transform("dct2", 4), odd_profile, budget=False)
    page = Page(report.html_report(table, [odd_profile], title="<i>", settings={"<u>": "<s>"}))
    assert not page.tags & {"script", "b", "i", "u", "s"}
    assert sum(odd_profile.description in text for text in page.texts) == 4
    assert "Error budget" not in page.texts
    with pytest.raises(ValueError, match="pass it in devices"):
        report.html_report(table)
