"""The static pages of an audit, on disk and in real Chromium."""

import shutil

import pytest
from audits import audit_here, sweep
from command_line import duhem_command
from lab_files import write_table
from playwright.sync_api import expect, sync_playwright

import duhem

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
AWKWARD = "<img src=x> & </script>"


def pages(folder):
    return {page.name: page.stat().st_ino for page in (folder / "site" / "reports").iterdir()}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """A site inside the audited folder, added to an audit that was made without one."""
    folder = tmp_path_factory.mktemp("published")
    wrong = sweep(0.5)
    wrong["y"][2] *= 1.3
    write_table(folder / "wrong.csv", wrong, AWKWARD)
    write_table(folder / "lean.csv", sweep(0.1))
    write_table(folder / "rich.csv", sweep(0.5))
    audit_here(folder)
    audit_here(folder, site=folder / "site")
    return folder


def test_a_rerun_keeps_the_pages_that_are_up_to_date_and_removes_the_others(published, tmp_path):
    folder = shutil.copytree(published, tmp_path / "data")
    before = pages(folder)
    (folder / "wrong.csv").unlink()
    lines, report = audit_here(folder, site=folder / "site")
    name = f"{lines['lean.csv']['audit']['report']}.html"
    assert (len(before), pages(folder)) == (2, {name: before[name]})
    assert not any("passed over" in note for note in report.notes)


@pytest.mark.parametrize("other", ["index.html", "notes.txt", "reports/mine.html"])
def test_a_folder_that_holds_something_else_is_left_alone(published, tmp_path, other):
    site = tmp_path / "site"
    site.mkdir()
    if other != "index.html":
        shutil.copytree(published / "site", site, dirs_exist_ok=True)
    (site / other).write_text("mine")
    with pytest.raises(duhem.InputError, match=f"holds {other}"):
        duhem.audit(published, tmp_path / "results.jsonl", site=site)
    assert (site / other).read_text() == "mine"
    assert not (tmp_path / "results.jsonl").exists()


def test_the_results_cannot_go_into_the_site(published, tmp_path):
    run = duhem_command(f"audit {published} -o {tmp_path}/results.jsonl --site {tmp_path}")
    assert (run.status, list(tmp_path.iterdir())) == (2, [])
    assert "elsewhere" in run.err


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH")
def test_a_curator_sorts_filters_and_opens_a_report_with_the_keyboard(published):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((published / "site" / "index.html").as_uri())
        shown = page.locator("#systems").get_by_role("link")
        both = [f"A + B on {AWKWARD}", "A + B on zeolite"]
        expect(shown).to_have_text(both)
        assert page.locator("img").count() == 0
        for order in (both, both[::-1]):
            page.get_by_role("button", name="Verdict").press("Enter")
            expect(shown).to_have_text(order)
        page.get_by_label("Search").press_sequentially("RICH zeo")
        expect(shown).to_have_text(both[1:])
        page.get_by_label("Search").fill("")
        page.get_by_role("combobox", name="Verdict").press("ArrowDown")
        expect(page.get_by_role("status")).to_have_text("1 of 2 shown")
        shown.press("Enter")
        expect(page.locator("#verdict")).to_have_text("Fail")
        assert all(url.startswith("file:") for url in requests)
