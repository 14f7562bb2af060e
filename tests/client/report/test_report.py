"""Drives the report in headless Chromium."""

import json
import shlex
import shutil

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from support import clouds, results
from support.programs import wait_until

HOSTILE = "</script><b>"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in ("--headless=new", "--no-sandbox", "--window-size=1200,900",
                 "--enable-unsafe-swiftshader", "--disable-dev-shm-usage",
                 "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


class Page:
    def __init__(self, browser, path):
        self.browser, self.address = browser, path.as_uri()
        browser.get("about:blank")
        browser.get_log("performance")
        browser.get(self.address)
        wait_until(lambda: self.find("#command").text or self.check_console(), "the page")

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def picture(self):
        return self.browser.execute_async_script(
            "requestAnimationFrame(() => arguments[0](byId('scene').toDataURL()))")

    def changes(self, action):
        before = self.picture()
        action()
        return self.picture() != before

    def drag(self):
        mouse = webdriver.ActionChains(self.browser, duration=0)
        mouse.drag_and_drop_by_offset(self.find("#scene"), 60, 25).perform()

    def scroll(self):
        origin = webdriver.common.actions.wheel_input.ScrollOrigin.from_element(self.find("#scene"))
        before = self.picture()
        webdriver.ActionChains(self.browser).scroll_from_origin(origin, 0, -200).perform()
        wait_until(lambda: self.picture() != before, "the zoom")

    def check_console(self):
        assert [line for line in self.browser.get_log("browser") if line["level"] == "SEVERE"] == []

    def check_quiet(self):
        self.check_console()
        events = [json.loads(line["message"])["message"]
                  for line in self.browser.get_log("performance")]
        asked = {event["params"]["request"]["url"] for event in events
                 if event["method"] == "Network.requestWillBeSent"}
        assert asked - {"data:,"} == {self.address}


def domes():
    def net(side):
        x, y = np.meshgrid(*[np.linspace(-1, 1, side)] * 2, indexing="ij")
        return np.stack([x, y, 0.4 * np.exp(-2 * (x * x + y * y))], -1)
    return [results.surface(net(side)) for side in (4, 6, 9)]


def curves(make):
    return [results.curve(make(count, 0)) for count in (5, 9, 20)]


@pytest.mark.parametrize("front, cloud, guide", [
    (curves(clouds.wave), clouds.wave(), "comb"),
    (curves(clouds.helix), clouds.helix(), "comb"),
    (domes(), clouds.hill(), "zebra"),
], ids=["plane", "space", "surface"])
def test_the_view_follows_the_reader(skerry, browser, front, cloud, guide):
    results.save(skerry.folder / "it's.json", front, point_count=len(cloud), outliers=[7])
    skerry.run("export", "it's.json", "--points", skerry.write(cloud), "-o", "fit.html")
    page = Page(browser, skerry.folder / "fit.html")
    legend = page.find("#legend").text
    assert page.changes(page.find('[data-member="2"]').click)
    assert page.find("#member-name").text == "Member 2" and page.find("#legend").text != legend
    for layer in "outliers", "net", guide:
        assert page.changes(page.find(f"#toggle-{layer}").click), layer
    assert page.changes(page.drag)
    page.scroll()
    assert page.changes(page.find("#reset").click)
    page.check_quiet()

    _, *command = shlex.split(page.find("#command").text)
    assert command[:4] == ["export", "it's.json", "--pick", "2"]
    skerry.run(*command)
    assert (skerry.folder / command[-1]).read_text().startswith("ISO-10303-21")


def test_the_export_command_keeps_the_reports_unit(skerry, browser):
    saved = results.save(skerry.folder / "a.json", [results.curve(np.eye(4, 2))])
    skerry.run("export", saved, "--units", "in", "-o", "a.html")
    _, *command = shlex.split(Page(browser, skerry.folder / "a.html").find("#command").text)
    skerry.run(*command)
    assert "INCH" in (skerry.folder / command[-1]).read_text()


def test_names_stay_text(skerry, browser):
    (skerry.folder / "<").mkdir()
    skerry.write(clouds.wave(), HOSTILE, header=f"{HOSTILE},<!--<script>")
    skerry.run("fit", HOSTILE, "--effort", "quick", "-o", "fit.html")
    page = Page(browser, skerry.folder / "fit.html")
    assert page.find("#source").text == HOSTILE
    assert f"{HOSTILE}, <!--<script>" in page.find("#decisions").text
    assert browser.find_elements(By.TAG_NAME, "b") == []
    assert browser.find_elements(By.CSS_SELECTOR, "#islands polyline")
    page.check_quiet()


def test_a_report_without_points_says_how_to_add_them(skerry, browser):
    skerry.run("export", results.save(skerry.folder / "a.json", domes()), "-o", "fit.html")
    page = Page(browser, skerry.folder / "fit.html")
    assert "--points" in page.find("#histogram").text
    assert page.changes(page.find('[data-member="1"]').click)
    page.check_quiet()


def test_a_million_points_take_under_ten_megabytes(skerry):
    np.save(skerry.folder / "scan.npy", clouds.hill(1_000_000))
    results.save(skerry.folder / "a.json", (domes() * 6)[:16])
    skerry.run("export", "a.json", "--points", "scan.npy", "-o", "fit.html")
    assert (skerry.folder / "fit.html").stat().st_size < 10_000_000


def test_a_solids_faces_are_listed_coloured_and_picked(skerry, browser, block):
    skerry.run("export", block.folder / "whole.json", "--points", block.folder / "whole.npy",
               "-o", "a.html")
    page = Page(browser, skerry.folder / "a.html")
    assert page.find("#kinds").text.split("\n") == ["plane (6)", "cylinder (1)"]
    rows = browser.find_elements(By.CSS_SELECTOR, "#faces tr")
    (hole,) = (row for row in rows if "hole, radius" in row.get_attribute("textContent"))
    assert len(rows) == 7 and page.changes(hole.click)
    assert "cylinder: hole" in page.find("#picked").text

    mouse = webdriver.ActionChains(browser, duration=0)
    mouse.move_to_element_with_offset(page.find("#scene"), 120, -40).click().perform()
    assert "normal 0,0,1" in page.find("#picked").text
    page.drag()
    assert "normal 0,0,1" in page.find('#faces [aria-current="true"]').text
    for colouring, title in ("error", "RMS error"), ("deviation", "Deviation"):
        assert page.changes(page.find(f"#colour-{colouring}").click)
        assert page.find("#legend").text.startswith(title)
    page.check_quiet()


def test_a_shells_open_edges_are_marked(skerry, browser, block):
    skerry.run("export", block.folder / "part.json", "-o", "a.html")
    page = Page(browser, skerry.folder / "a.html")
    assert "open edge" in page.find("#kinds").text
    assert page.find("#member-shape").text.startswith("Open shell")
    page.check_quiet()
