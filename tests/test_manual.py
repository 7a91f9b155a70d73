"""The manual's examples run, and its links lead somewhere. `tests/cli` runs the shell examples."""

import json
import re
import runpy
import subprocess
from pathlib import Path

import pytest

from refugia.kinds.registry import job_kinds, resolve_request

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with("python")
def test_python_examples_run_and_print(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    names = runpy.run_path("example.py")
    assert capsys.readouterr().out or "assert" in Path(names["__file__"]).read_text("utf-8")


def test_example_requests_are_accepted():
    examples = [json.loads(block) for page in PAGES for block in blocks(page, "json")]
    requests = [it for it in examples if "model" in it and it.get("kind") in job_kinds()]
    assert len(requests) >= 3
    for request in requests:
        assert resolve_request(request).refugia_version


def test_the_rest_example_downloads_a_field(server, tmp_path):
    script = blocks(ROOT / "docs/rest.md", "sh")[0].replace("http://127.0.0.1:8000", server.url)
    # The example reads JSON with jq, which a test machine need not have.
    job_id = r"""sed -E 's/^\{"id":"([^"]+)".*/\1/' """
    script = script.replace("jq -r .id", job_id).replace("jq .pattern.kind", "cat")
    command = ["env", "no_proxy=127.0.0.1", "sh", "-e", "-c", script]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert '"regime":"turing"' in printed.stdout
    assert (tmp_path / "fields.npz").read_bytes().startswith(b"PK")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_pages_and_headings(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
