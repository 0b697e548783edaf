"""Every page of the built site, in a real Chromium."""

import csv
import re
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

from lakevic.site import contents

NAMES = contents.page_names(Path(__file__).resolve().parents[2])
PHONE = {"viewport": {"width": 375, "height": 700}, "color_scheme": "dark", "has_touch": True}
DESKTOP = {"viewport": {"width": 1280, "height": 900}, "color_scheme": "light"}
RAW_TEX = r"\\[(\[]|\\[a-zA-Z]{2,}|\$[^$\s][^$\n]*\$|[\^_]\{"
PROSE = """() => {
    const copy = (document.querySelector("main") ?? document.body).cloneNode(true);
    copy.querySelectorAll("pre, code, script, style, math").forEach((node) => node.remove());
    return copy.textContent;
}"""


def assert_sound(page, faults):
    assert re.findall(RAW_TEX, page.evaluate(PROSE)) == []
    assert page.locator("merror").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    # Axe would fetch the style sheets itself, which is a console error under file://.
    report = Axe().run(page, options={"preload": False, "resultTypes": ["violations"]}).response
    serious = [rule for rule in report["violations"] if rule["impact"] in ("serious", "critical")]
    assert [(rule["id"], rule["nodes"][0]["html"][:200]) for rule in serious] == []
    assert faults == []


@pytest.mark.parametrize("name", [*NAMES, "search"])
def test_a_page_on_a_phone_in_the_dark_from_a_file(visit, site, name):
    assert_sound(*visit(f"{name}.html", site.as_uri(), PHONE))


@pytest.mark.parametrize("name", NAMES)
def test_a_page_on_a_desktop_under_a_sub_path(visit, hosted, name):
    assert_sound(*visit(f"{name}.html", hosted, DESKTOP))


def test_the_phone_menu_opens_and_leads_on(visit, site):
    page, _ = visit("index.html", site.as_uri(), PHONE)
    page.locator("button.primary-toggle:visible").tap()
    page.locator("dialog[open]").get_by_role("link", name="Errata").tap()
    page.wait_for_url("**/errata.html")
    assert page.locator("article h1").inner_text().startswith("Errata")


def test_the_ledger_filters_and_leads_to_the_evidence(visit, site):
    with (site / "ledger.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["verdict"] == "agrees"]
    page, _ = visit("book/ledger.html", site.as_uri(), PHONE)
    shown = page.locator("table.ledger tbody tr:visible")
    page.get_by_label("Verdict").select_option("agrees")
    assert shown.count() == len(rows)
    page.get_by_label("Paper").select_option("mpele2014_taxation")
    rows = [row for row in rows if row["paper"] == "mpele2014_taxation"]
    assert shown.count() == len(rows)

    shown.nth(len(rows) // 2).locator("a").first.tap()
    page.wait_for_url("**/mpele2014_taxation.html#*")
    page.wait_for_selector("html[data-ready]", state="attached")
    evidence = page.locator(f"#claim-mpele2014_taxation-{rows[len(rows) // 2]['id']}")
    assert 0 <= evidence.bounding_box()["y"] < PHONE["viewport"]["height"]
