"""The page in real Chromium."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from sample_files import HEADER, MODEL, table
from waiting import PATIENCE

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH")
expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, service):
    """On a phone's screen. No test may raise a script error or load anything from elsewhere."""
    home = str(service.base_url)
    page = browser.new_page(viewport={"width": 375, "height": 700})
    faults, requests = [], []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(home)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.close()
    assert not faults
    assert all(url.removeprefix("blob:").startswith(home) for url in requests)


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("Drop or choose files").set_input_files(file)
    return page.get_by_role("group", name=name)


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return download.value.path().read_text(encoding="utf-8")


def test_a_user_uploads_a_file_reads_the_verdict_and_downloads_the_report(page):
    name = "<img src=x> a_b & 50%.csv"
    card = upload(page, name, table(bias=1.3))
    expect(card).to_contain_text("A, B: 9 mixture rows and 24 pure-gas rows.")
    expect(card.get_by_label("Meaning of P [kPa]")).to_have_value("P [kPa]")
    page.get_by_role("button", name="Check the data").click()

    expect(page.get_by_role("status")).to_have_text("Verdict: fail.")
    gases = page.get_by_role("list", name="The verdict of each gas").get_by_role("listitem")
    expect(gases).to_have_text(["A: fail", re.compile("B: ")])
    report = page.frame_locator("#report")
    expect(report.locator("#verdict")).to_have_text("Fail")
    expect(report.locator("header")).to_contain_text(name)
    assert report.locator("html").evaluate("page => page.scrollWidth") <= 375
    assert page.locator("img").count() == 0
    saved = downloaded(page, page.get_by_role("link", name="Download the report"))
    assert saved.startswith("<!doctype html>")
    assert '<span id="verdict">Fail</span>' in saved
    assert json.loads(downloaded(page, page.get_by_role("button", name="JSON")))["source"] == name


def test_a_user_meets_an_error_corrects_a_column_and_recovers(page):
    card = upload(page, "run [2].csv", table(header=HEADER.replace("P [kPa]", "gauge")))
    page.get_by_role("button", name="Check the data").click()
    expect(page.get_by_role("alert")).to_contain_text("the field “Pressure”")
    expect(page.locator("#result")).to_be_hidden()

    card.get_by_label("Meaning of gauge").fill("P [kPa]")
    expect(page.get_by_role("alert")).to_be_hidden()
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("Verdict: pass.")
    expect(card).to_contain_text("9 mixture rows")
    expect(page.frame_locator("#report").locator(".provenance")).to_contain_text("gauge = P [kPa]")

    page.get_by_label("Uncertainty of loadings").fill("5%")
    expect(page.locator("#result")).to_be_hidden()


def test_a_tolerance_finer_than_the_data_leaves_each_gas_inconclusive(page):
    upload(page, "run.csv", table())
    page.get_by_label("Tolerance").fill("20")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Write 20% or 0.2.")
    page.get_by_label("Tolerance").fill("0.1 %")
    page.keyboard.press("Enter")
    expect(page.locator("#gases li")).to_have_text(["A: inconclusive", "B: inconclusive"])


def test_a_table_pasted_from_a_spreadsheet_is_checked_against_a_dropped_model(page):
    cells = table(pure=False).replace(",", "\t").split("\n")[3:]
    page.get_by_label("Or paste a table").fill("\n".join(cells))
    page.get_by_role("group", name="pasted table").get_by_label("Temperature").fill("300 K")
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "isotherms.toml"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, MODEL)
    expect(page.get_by_role("group", name="isotherms.toml")).to_contain_text("A model.")
    page.get_by_role("button", name="Check the data").click()
    expect(page.frame_locator("#report").locator(".provenance")).to_contain_text("isotherms.toml")


def test_an_example_is_checked_with_the_keyboard_alone(page):
    expect(page.get_by_role("option", name="santori-2-N2-O2-5A")).to_be_attached()
    for key in ("Tab", "Tab", "Tab", "ArrowDown", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("status")).to_contain_text("Verdict:")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Download the report")).to_be_focused()
