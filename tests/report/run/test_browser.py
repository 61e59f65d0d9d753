import pytest

import occupancy
from tests.report.run.shops import FORMULA, MATHS, SCRIPT, hostile


@pytest.fixture
def page(browser, folder):
    """The report. Any console message, error, dialog or request fails the test."""
    tab, trouble, address = browser.new_page(offline=True), [], (folder / "report.html").as_uri()
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, trouble.append)
    tab.on("request", lambda request: request.url == address or trouble.append(request.url))
    tab.goto(address)
    yield tab
    tab.close()
    assert trouble == []


def values(page, selector, attribute):
    found = page.locator(f"#maps figure:first-child {selector}").all()
    return [each.get_attribute(attribute) for each in found]


def test_the_plan_follows_protocol_time_level_and_pointer(page):
    assert page.title() == SCRIPT
    assert page.locator("#protocol option").all_text_contents() == list(hostile()["protocols"])
    assert page.input_value("#protocol") == hostile()["verdict"]["recommended"]
    page.select_option("#protocol", index=0)
    assert values(page, ".changed", "data-sign") == []
    assert values(page, ".sign", "data-sign") == ["entrance", "open", "entrance", "stairs"]
    page.select_option("#protocol", index=1)
    assert values(page, ".sign", "data-sign")[:3] == ["forward", "open", "forward"]

    assert values(page, ".changed", "data-sign") == ["forward", "forward"]

    page.fill("#time", "20")
    quiet = values(page, ".room", "fill")
    page.fill("#time", page.get_attribute("#time", "max"))
    assert page.text_content("#when").startswith("09:5")
    assert values(page, ".sign", "data-sign")[:3] == ["forward", "open", "entrance"]
    assert values(page, ".room", "fill") < quiet  # darker

    page.locator('#maps [data-room="1"]').first.hover()
    assert page.text_content("#room caption") == FORMULA
    row = page.locator("#room tr", has_text="Mean occupancy").locator("td").first.text_content()
    stored = hostile()["protocols"][FORMULA]["rooms"][FORMULA]["mean_occupancy"]["mean"]
    assert float(row.split()[0]) == pytest.approx(stored, rel=0.02)

    page.select_option("#level", "1")
    names = page.locator("#maps figure:first-child text").all_text_contents()
    assert sorted(names) == [MATHS, "会议室"]


def test_the_dots_are_the_people_of_the_first_run_and_they_move(page):
    page.select_option("#protocol", index=0)
    page.fill("#time", "200")
    minute = hostile()["protocols"][FORMULA]["series"]["minutes"][199]
    trace = occupancy.simulate(hostile()["input"], replications=1, seed=7, trace=True).trace
    rooms = trace[trace["minute"] <= minute].groupby(["group", "person"], observed=True).last()
    [before] = values(page, ".halo", "d")
    assert before.count("M") == rooms["next_room"].isin([SCRIPT, FORMULA]).sum() > 0
    page.select_option("#speed", "600")
    page.click("#play")
    page.wait_for_function("document.getElementById('time').value > 202")
    assert values(page, ".halo", "d") != [before]


def test_the_page_fits_a_phone_and_prints_every_protocol_and_level(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("script").count() == 2
    assert page.locator("h2").all_text_contents() == [
        *(
            "The building",
            "Why",
            "The main figures",
            "Crowding",
            "Infections",
            "Waits and queues",
            "Air",
        ),
        *("Time inside", "Assumptions", "To repeat this"),
    ]
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.locator("#printed figure:visible").count() == 4 * 2 * 2
    assert not page.locator("#protocol").is_visible()
