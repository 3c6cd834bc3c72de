"""The pages in a real Chromium."""

import csv
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.serving.server import PATIENCE_S
from tests.serving.services import skip_without

OFFLINE = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
MARKUP = "<img src=x onerror=alert(1)>"
# Synthetic, as a field team might type it. Ziwa is the richer village.
FIELD_FILE = "Village;Surname;Number of bulbs;Q7\n" + "".join(
    f"{village};Wanjiru;{1 + row % 4};{shillings + 50 * row}\n"
    for village, shillings in (("Mto", 900), ("Ziwa", 4000), (MARKUP, 2000))
    for row in range(15)
)


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        skip_without("no Chromium on PATH, so the pages were not tried in a browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def page(browser, server):
    """Fails its test on a script error, a blocked resource, or a request to anywhere else."""
    page, faults = browser.new_page(base_url=server.url), []
    page.set_default_timeout(PATIENCE_S * 1000)
    expect.set_options(timeout=60_000)
    page.on("pageerror", faults.append)
    page.on(
        "console", lambda message: "Content Security Policy" in message.text and faults.append(message.text)
    )
    page.on("request", lambda request: request.url.startswith(server.url) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []


def test_from_upload_through_mapping_to_a_community_and_a_download(page, http):
    page.goto("/")
    dropped = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'field.csv')); return d; }",
        FIELD_FILE,
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": dropped})

    expect(page.get_by_label("The village or site").locator("option:checked")).to_have_text("Village")
    page.get_by_text("Match more columns").click()
    page.get_by_label("All household spending").select_option(label="Q7")
    page.get_by_label("currency", exact=False).and_(page.locator("input")).fill("kes")
    page.get_by_label("Exchange rate").fill("120")
    page.get_by_role("button", name="Confirm and read").click()
    expect(page.get_by_role("alert")).to_contain_text("new guesses")
    page.get_by_label("amounts of monthly_expenditure").select_option("week")
    page.get_by_role("button", name="Confirm and read").click()

    expect(page.get_by_text("Ignored")).to_contain_text("Surname")
    expect(page.get_by_label("Exchange rate")).to_have_value("120")
    page.get_by_label("Latitude").fill("-0.5")
    page.get_by_label("Longitude").fill("34.4")
    page.get_by_label("Simulated futures").fill("32")
    page.keyboard.press("Enter")

    names = page.locator(".ranking tbody a")
    names.first.wait_for()
    expect(names).to_have_text(["Ziwa", MARKUP, "Mto"])
    expect(page.locator("#result svg").first).to_contain_text("Ziwa")

    jobs = http.get("/v1/jobs").json()["total"]
    page.get_by_label("Ability to pay").fill("10")
    expect(page.locator("#result")).to_contain_text("10% of")
    expect(page.get_by_label("Ability to pay")).to_be_focused()
    assert http.get("/v1/jobs").json()["total"] == jobs
    page.get_by_role("button", name="Total gap").press("Enter")
    page.get_by_role("button", name="Total gap").press("Enter")
    expect(names).to_have_text(["Mto", MARKUP, "Ziwa"])

    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        ziwa = next(csv.DictReader(file))
    # The median household spends 4,350 shillings a week, and gives a tenth of that for 12 years.
    assert float(ziwa["potential_usd_p50"]) == pytest.approx(
        15 * 4350 / 120 * 365.25 / 7 * 0.1 * 12, rel=0.05
    )

    page.get_by_role("link", name="Ziwa").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Ziwa")
    expect(page.locator(".tiles")).to_contain_text(f"{round(float(ziwa['potential_usd_p50']), -2):,.0f} USD")
    page.get_by_role("link", name=MARKUP).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)


def test_every_page_fits_a_phone_and_labels_its_fields(page, http, survey_id, ranked):
    run = ranked.replace("/v1/rankings", "/runs")
    waiting = http.post("/uploads", files={"file": ("field.csv", FIELD_FILE)}).headers["location"]
    page.set_viewport_size({"width": 340, "height": 640})
    for path in (
        "/",
        waiting,
        f"/surveys/{survey_id}",
        run,
        f"{run}/community?place=1",
        "/surveys",
        "/runs",
        "/models",
        "/docs",
    ):
        assert page.goto(path).ok
        page.evaluate("document.querySelectorAll('details').forEach(item => item.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 340, path
        fields = page.locator("input, select, textarea")
        assert fields.evaluate_all("all => all.every(field => field.labels.length || field.ariaLabel)"), path
        if path == run:
            expect(page.locator("figure", has_text="Locations").locator("svg")).to_be_visible()
