"""The manual's examples run with the exit status that they show, and its links lead somewhere.

A command must exit with 0, unless its line ends in a comment such as "# exit status 1".
"""

import re
from pathlib import Path

import pytest
from command_line import duhem_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")
STATUS = re.compile(r" # .*\bexit status (\d+)$")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text("utf-8"), {}
    for target, anchor in LINK.findall(BLOCK.sub("", text)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"
    for language, title, body in BLOCK.findall(text):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, "utf-8")
        elif language == "python":
            exec(compile(body, page.name, "exec"), namespace)
        elif language == "console":
            for command in re.findall(r"^\$ duhem (.*)", body.replace("\\\n", " "), re.MULTILINE):
                result = duhem_command(command.partition(" # ")[0])
                shown = STATUS.search(command)
                assert result.status == (int(shown[1]) if shown else 0), f"{command}\n{result.err}"
