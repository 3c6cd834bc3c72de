"""The pages in a real Chromium."""

import shutil

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.serving.server import PATIENCE_S
from tests.serving.services import skip_without

CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser")  # The lightest first.
OFFLINE = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
MARKUP = "<img src=x onerror=alert(1)>"
FORMULA = "=1+1"
PHONE = {"width": 340, "height": 640}
# Synthetic, laid out as KoboToolbox exports it. Q7 is a week's spending in shillings.
KOBO_EXPORT = (
    "start;intro/Village;intro/Surname;intro/_GPS_latitude;intro/_GPS_longitude;home/Number of bulbs;"
    "home/Appliances owned;home/Appliances owned/Radio;home/Appliances owned/Television;"
    "money/Q7;_uuid;_index\n"
) + "".join(
    f"2024-05-02T09:{row:02}:00+03:00;{village};Wanjiru;{north + row / 5000:.4f};{east + row % 4 / 5000:.4f};"
    f"{1 + row % 4};Radio{' Television' * (row % 2)};1;{row % 2};{4000 + 50 * row};"
    f"u{rows}-{row};{100 * rows + row}\n"
    for village, rows, north, east in (
        ("Ziwa", 31, -0.5, 34.4),
        (MARKUP, 21, -0.7, 34.9),
        (FORMULA, 11, -1, 34.2),
    )
    for row in range(rows)
)


@pytest.fixture(scope="module")
def browser():
    if not (path := next(filter(None, map(shutil.which, CHROMIUMS)), None)):
        skip_without("no Chromium on PATH, so the pages were not tried in a browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def page(browser, server):
    """Fails its test on a script error, a blocked resource, or a request to anywhere else."""
    page, faults = browser.new_page(base_url=server.url, viewport=PHONE), []
    page.set_default_timeout(PATIENCE_S * 1000)
    expect.set_options(timeout=60_000)
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "console", lambda message: "Content Security Policy" in message.text and faults.append(message.text)
    )
    page.on("request", lambda request: request.url.startswith(server.url) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []


def check(page):
    """The page fits the phone with everything unfolded, no markup got in, and axe finds nothing."""
    page.wait_for_load_state()
    page.evaluate("document.querySelectorAll('details').forEach(item => item.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], page.url
    captions = page.eval_on_selector_all(
        "caption", "all => all.map(one => one.getBoundingClientRect().right)"
    )
    assert max(captions, default=0) <= PHONE["width"], page.url
    assert page.locator("img[src=x]").count() == 0
    found = Axe().run(page).response["violations"]
    assert [(fault["id"], fault["nodes"][0]["html"]) for fault in found] == [], page.url


def test_a_planner_goes_from_a_raw_export_to_a_comparison_and_a_workbook(page, http):
    page.goto("/")
    check(page)
    page.get_by_text("I have a mapping").click()  # Folded again, so that a drop sends the file.
    page.get_by_text("No survey yet").click()
    dropped = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'kobo.csv')); return d; }",
        KOBO_EXPORT,
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": dropped})

    expect(page.get_by_label("The village or site")).to_have_accessible_description(
        f"Ziwa · {MARKUP} · {FORMULA}"
    )
    check(page)
    spending = page.get_by_label("All household spending")
    spending.select_option(label="money/Q7")
    expect(spending).to_have_accessible_description("4000 · 4050 · 4100 · 4150")
    page.get_by_role("button", name="Confirm and read").click()
    expect(page.get_by_role("alert")).to_contain_text("new guesses")
    page.get_by_label("amounts of monthly expenditure").select_option("week")
    page.get_by_role("button", name="Confirm and read").click()
    expect(page.get_by_role("alert")).to_contain_text("Which currency is this?")
    page.get_by_label("The survey's currency").fill("kes")
    page.get_by_label("Exchange rate").fill("120")
    page.get_by_role("button", name="Confirm and read").click()

    # Ziwa's median is 4,750 shillings a week: 4,750 × 365.25 / 7 / 12 / 120 = 172 USD a month.
    expect(page.get_by_role("rowheader", name="Ziwa")).to_contain_text("spend 172 USD a month")
    check(page)
    page.get_by_label(f"{FORMULA}: census").check()
    page.get_by_label("Simulated futures").fill("16")
    page.get_by_label("Name of this run").fill(f"As surveyed {MARKUP}")
    page.keyboard.press("Enter")

    names = page.locator(".ranking tbody a")
    names.first.wait_for()
    expect(names).to_have_text(["Ziwa", MARKUP, FORMULA])  # The site's cost is shared among fewer.
    expect(page.locator(".leaflet-tooltip")).to_have_text([FORMULA, MARKUP, "Ziwa"])
    page.locator("path.leaflet-interactive").nth(1).click()
    expect(page.locator(".leaflet-popup a").first).to_have_text(MARKUP)
    check(page)

    page.get_by_role("link", name="Change and run again").click()
    page.get_by_label(f"{FORMULA}: Customers").fill("400")
    expect(page.get_by_label(f"{FORMULA}: census")).not_to_be_checked()
    page.get_by_label("Tariff, USD a kWh", exact=True).fill("0.7")
    page.get_by_role("button", name="Rank the communities").click()
    names.first.wait_for()
    page.get_by_role("button", name="Compare").click()

    expect(page.locator(".differences tbody tr")).to_have_text(
        ["Tariff, USD a kWhNot set0.7", f"{FORMULA}: Customers11400"]
    )
    expect(page.locator(".moves tbody th")).to_have_text([FORMULA, "Ziwa", MARKUP])
    expect(page.locator(".moves [data-label=Moved]")).to_have_text(["Up 2", "Down 1", "Down 1"])
    expect(page.get_by_role("link", name="As surveyed")).to_have_text(f"As surveyed {MARKUP}")
    check(page)

    page.get_by_role("link", name="kobo.csv, run 2").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").click()
    with download.value.path().open("rb") as file:
        rows = list(openpyxl.load_workbook(file).worksheets[0].rows)
    (first,) = (row for row in rows if any(cell.value == 400 for cell in row[:4]))
    assert [cell.data_type for cell in first if cell.value == FORMULA] == ["s"]

    page.get_by_role("link", name=MARKUP).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    check(page)
    hourly_kw = http.get(page.get_by_role("link", name="HOMER").get_attribute("href")).text.split()
    assert len(hourly_kw) == 8760


def test_a_ranking_follows_other_assumptions_at_once_and_its_map_asks_for_tiles_only_when_told(
    page, http, ranked
):
    asked = []
    page.on("request", lambda request: request.resource_type == "image" and asked.append(request.url))
    answer = page.goto(ranked.replace("/v1/rankings", "/runs"))
    jobs = http.get("/v1/jobs").json()["total"]
    page.get_by_text("Try another budget").click()
    page.get_by_label("Ability to pay").fill("10")
    expect(page.locator("#result")).to_contain_text("10% of")
    expect(page.get_by_label("Ability to pay")).to_be_focused()
    assert http.get("/v1/jobs").json()["total"] == jobs
    page.get_by_role("button", name="Customers").press("Enter")
    expect(page.locator(".ranking tbody a").first).to_contain_text("Dry Plains")

    expect(page.locator("path.leaflet-interactive")).to_have_count(6)
    assert asked == []
    origin = page.locator("figure.map").get_attribute("data-tiles").partition("/{z}")[0]
    assert f"img-src 'self' data: {origin};" in answer.headers["content-security-policy"]
    # The tiles are asked of this server instead, so that nothing leaves loopback.
    page.locator("figure.map").evaluate("map => map.dataset.tiles = '/tiles/{z}/{x}/{y}.png'")
    with page.expect_request("**/tiles/**"):
        page.get_by_label("Show a background map").check()
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("© OpenStreetMap contributors")

    page.locator("figure.map").evaluate("""map => {
        const inOnePlace = JSON.parse(map.dataset.points).map(one => ({...one, at: [1, 35]}));
        map.dataset.points = JSON.stringify(inOnePlace);
        document.dispatchEvent(new Event("reranked"));
    }""")
    expect(page.locator(".leaflet-tooltip")).to_contain_text(["and 5 more"])
    page.locator("path.leaflet-interactive").click()
    expect(page.locator(".leaflet-popup-content a")).to_have_count(6)


@pytest.mark.parametrize("path", ["/surveys", "/runs", "/models"])
def test_the_lists_fit_a_phone_and_pass_axe(page, ranked, path):
    assert page.goto(path).ok
    check(page)


def test_the_reference_fits_a_phone(page):
    page.goto("/docs")
    page.evaluate("document.querySelectorAll('details').forEach(item => item.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
