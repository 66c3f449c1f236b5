"""The manual: its examples run, its links lead somewhere, and its reference is current.

Each page's `sh`, `console` and `python` blocks run in order, in a folder with the examples and the
files that the page takes for the reader's own. A comment `<!-- not run: why -->` excuses the block
after it, and a command that is meant to fail ends in `# exits with 1`. Benchmarks are not run,
and a search that would use a whole time limit gets two seconds.
"""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import makespan
from tests.files.workbooks import xlsx
from tests.service.stack import embedded, environment

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(<!-- not run: .+ -->\n+)?^```(sh|console|python)\n((?s:.*?))^```", re.MULTILINE
)
ORDERS = [["Order", "Termin", "Pallets", "Lathe", "Mill"], ["A", 9, 120, 4, 6], ["B", 7, 80, 5, 3]]


def blocks(page):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(kind, text) for excuse, kind, text in found if not excuse]


def script(kind, text):
    if kind == "console":
        text = "\n".join(line[2:] for line in text.splitlines() if line.startswith("$ "))
    text = re.sub(r"^makespan serve\b.*", "", text, flags=re.MULTILINE)  # the test has started it
    return re.sub(
        r"^(.*?) *# exits with 1$",
        r"status=0; \1 || status=$?; [ $status = 1 ]",
        text,
        flags=re.MULTILINE,
    )


def add_readers_files(folder, page):
    shutil.copytree(ROOT / "examples", folder / "examples")
    rows = ORDERS if page.name == "files.md" else [[row[0], *row[3:]] for row in ORDERS]
    for name in ("monday", "tuesday"):
        (folder / f"{name}.xlsx").write_bytes(xlsx({"Orders": rows}))
    (folder / "tuesday.csv").write_text("job,M1,M2\nA,4,6\nB,5,3\n")
    shop = makespan.read(ROOT / "examples" / "machine-shop.json")
    makespan.write(shop, folder / "today.xlsx")
    (folder / "many.jsonl").write_text(json.dumps(shop.to_dict()) + "\n")
    return shop


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page) and page.name != "benchmarks.md"],
    ids=lambda page: page.name,
)
def test_every_example_runs(page, tmp_path):
    shop, words = add_readers_files(tmp_path, page), {r"(?<=time.limit[ =])\d+": "2"}
    env = environment(data_dir=tmp_path / "data")
    env |= {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}", "no_proxy": "*"}
    with ExitStack() as stack:
        if page.name in ("api.md", "service.md"):
            service = stack.enter_context(embedded(tmp_path / "service", workers=1))
            run = service.client.submit_one(shop).wait()
            env["MAKESPAN_URL"] = service.url
            words |= {"localhost:8000": service.url.removeprefix("http://"), r"\bRUN\b": run.id}
            words[r"\bID\b"] = run.id
        for kind, text in blocks(page):
            for word, meant in words.items():
                text = re.sub(word, meant, text)
            command = [sys.executable, "-c", text]
            if kind != "python":
                strict = 'curl() { command curl --silent --show-error --fail-with-body "$@"; }\n'
                command = ["bash", "-e", "-o", "pipefail", "-c", strict + script(kind, text)]
            assert ":8000" not in command[-1]
            done = subprocess.run(
                command,
                cwd=tmp_path,
                env=env,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=600,
            )
            assert done.returncode == 0, f"{text}\n{done.stdout}\n{done.stderr}"
            for shown in re.findall(r"^print\(.*\)  # (.*)$", text, flags=re.MULTILINE):
                assert shown in done.stdout.splitlines()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8"))
    targets = [((page.parent / path) if path else page, anchor) for path, anchor in links]
    broken = [
        each
        for each in targets
        if not each[0].exists() or (each[1] and each[1] not in anchors(each[0]))
    ]
    assert broken == []


def test_the_reference_is_current_and_every_public_name_has_a_docstring():
    reference = runpy.run_path(str(ROOT / "docs" / "reference.py"))
    assert [name for name, subject in reference["public_names"]() if not subject.__doc__] == []
    assert reference["page"]() == (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert reference["support_page"]() == (ROOT / "docs" / "support.md").read_text("utf-8")
