"""One walk through the pages in headless Chromium, where that is installed, against a server of the test's own."""

import os

import openpyxl
import pytest

from makewhole.workbench.server import serving
from tests.commands.test_report import BROWSER, OFFLINE, needs_browser
from tests.workbench.conftest import HOSTILE

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium will not start as root with its sandbox
pytestmark = [pytest.mark.slow, needs_browser, pytest.mark.xdist_group("workbench")]


@pytest.fixture
def page():
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER, args=OFFLINE, chromium_sandbox=not IS_ROOT)
        page = browser.new_page()
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        yield page
        browser.close()


def test_from_the_worklist_to_an_input_row_and_a_decision(own_home, page, tmp_path):
    errors, asked = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.extend([message.text] * (message.type == "error")))
    page.on("request", lambda request: asked.append(request.url))
    with serving(own_home.root, 0) as (address,):
        site, rows = address.partition("?")[0], page.locator(".grid tbody tr")
        page.goto(address)
        expect(page).to_have_url(site)

        page.get_by_role("columnheader", name="Difference").click()
        expect(rows.first).to_contain_text("300.00")
        page.get_by_label("Filter worklist").fill("300.00")
        expect(page.locator("tfoot")).to_contain_text("Total of 1 of")
        with page.expect_download() as saving:
            page.get_by_role("button", name="Save as a spreadsheet").click()
        saving.value.save_as(tmp_path / "saved.xlsx")
        assert [row[1] for row in openpyxl.load_workbook(tmp_path / "saved.xlsx").active.values][1:] == [300]

        page.get_by_role("link", name="6630 IFM bid cost recovery").press("Enter")
        expect(page.locator("#levels .shapelayer path")).not_to_have_count(0)
        page.get_by_role("button", name="Open all").click()
        expect(page.locator(".source", has_text="min_load_bids.csv").first).to_be_visible()
        line = page.url

        page.go_back()
        expect(rows).to_have_count(1)
        page.get_by_label("Tick every row").press("Space")
        page.get_by_label("Note").fill(HOSTILE)
        page.get_by_role("button", name="Accept").click()
        page.get_by_role("link", name="Accepted 1").click()
        expect(rows).to_contain_text(HOSTILE)
        assert own_home.sql("SELECT charge_code FROM worklist WHERE status = 'accepted'") == [(6630,)]

        page.set_viewport_size({"width": 375, "height": 700})
        for each in (line, *(site + name for name in ("", "statement", "what-if", "files", "month-end"))):
            page.goto(each)
            expect(page.locator("body")).to_have_attribute("data-drawn", "yes")
            assert page.evaluate("() => [document.documentElement.scrollWidth <= 375, document.images.length]") == [
                True,
                0,
            ]
    assert (errors, [each for each in asked if not each.startswith(site)]) == ([], [])
