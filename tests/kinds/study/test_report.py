"""A study's report, as one HTML file."""

import base64
import io
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from refugia.exports.formats import files_of
from refugia.kinds.options import ExportOptions
from tests.kinds.study.support import MANUSCRIPT, run_text


class Report(HTMLParser):
    def __init__(self, job):
        super().__init__()
        self.tags, self.words = [], ""
        file = io.BytesIO()
        files_of(job)["report.html"].write(job, ExportOptions(), file)
        self.feed(file.getvalue().decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words += data


@pytest.fixture(scope="module")
def report():
    return Report(run_text(MANUSCRIPT))


def test_each_panel_is_a_different_picture_inside_the_file(report):
    sources = [it[name] for _, it in report.tags for name in ("src", "href") if name in it]
    assert len(set(sources)) == 7
    for source in sources:
        data = base64.b64decode(source.removeprefix("data:image/png;base64,"), validate=True)
        assert np.asarray(Image.open(io.BytesIO(data)).convert("L")).std() > 10


def test_it_gives_the_claims_the_refusal_and_the_choices(report):
    for words in ("6.92789", "0.1170", "Differs", "Three digits", "stability limit", "The seed."):
        assert words in report.words


def test_a_members_text_is_never_markup(report):
    assert "Fields <script>alert(1)</script>" in report.words
    assert not {"script", "b", "link"} & {tag for tag, _ in report.tags}
