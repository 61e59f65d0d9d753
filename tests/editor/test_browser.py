import json
import re
import shutil
from pathlib import Path

import pytest
import shapely
from PIL import Image, ImageDraw

import occupancy
from benchmarks.editor import started
from benchmarks.plan_files import Office, write_ifc
from tests.plans.helpers import feature, geojson

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect
expect.set_options(timeout=30_000)
COMPILING_MS = 400_000
SCRIPT = "<img src=x onerror=alert(1)>"
SHOP = f"""\
# Our shop, written by hand.
name: Shop
opens: 08:00
duration: 2 h    # a short day
co2: {{outdoor: 450}}    # has no form
layout:
  rooms:
    "202": {{polygon: [[0, 0], [10, 0], [10, 6], [0, 6]], air_changes: 1/h}}
    "101": {{polygon: [[10, 0], [16, 0], [16, 6], [10, 6]], label: "{SCRIPT}"}}
  doors:
    front: {{between: [outside, "202"], at: [0, 3], width: 1}}
    inner: {{between: ["202", "101"], at: [10, 3], width: 1}}
    back: {{between: [outside, "101"], at: [16, 3], width: 1}}
assume: {{air_changes: 2/h}}
people:
  shoppers:
    arrivals: 30/h    # counted on a Saturday
    infectious: 5%
    visit: [{{room: "202", stay: 5 min}}]
contagion: {{air: {{quanta: 25/h}}}}
replications: 10
"""


@pytest.fixture
def page(browser, editor):
    """Any error, dialog, breach of the policy or request elsewhere fails the test."""
    tab, trouble = browser.new_page(viewport={"width": 1300, "height": 800}), []
    for event in ("pageerror", "dialog"):
        tab.on(event, trouble.append)
    tab.on("console", lambda said: "Failed to load" in said.text or trouble.append(said.text))
    tab.on("request", lambda sent: "//127.0.0.1:" in sent.url or trouble.append(sent.url))
    tab.goto(editor.address)
    yield tab
    tab.close()
    assert trouble == []


@pytest.fixture
def shop(page, editor, request):
    file = editor.folder / f"{request.node.name[5:30]}.yaml"
    file.write_text(SHOP, encoding="utf-8")
    press(page, "Occupancy")
    press(page, file.name)
    expect(page.locator(".file")).to_contain_text(file.name)
    return file


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, text):
    box = page.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def box_of(page, selector):
    """In one step, as the plan may be drawn anew at any time."""
    found = "(selector) => document.querySelector(selector)?.getBoundingClientRect().toJSON()"
    return page.wait_for_function(found, arg=selector).json_value()


def click(page, selector):
    box = box_of(page, selector)
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def verdict(page):
    press(page, "Run")
    region = page.get_by_role("region", name="Verdict")
    expect(region).to_be_visible(timeout=COMPILING_MS)
    return region


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=f"Download {name}").click()
    return Path(started.value.path()).read_bytes()


def save(page):
    press(page, "Save")
    expect(page.get_by_role("status")).to_contain_text("Saved.")


def few_runs(page):
    press(page, "Options")
    enter(page, "Days to simulate", "4")


def test_from_an_ifc_file_to_the_numbers_of_the_command(page, editor, command, tmp_path):
    pytest.importorskip("ifcopenshell")
    plan = write_ifc(Office(), tmp_path)
    page.get_by_label("Open a plan").set_input_files(plan)
    expect(page.locator(".room")).to_have_count(6)
    page.get_by_label("Floor").select_option("1")
    expect(page.locator(".door.outer")).to_have_count(0)
    expect(page.get_by_role("region", name="Verdict")).to_have_count(0)
    few_runs(page)
    lead = verdict(page).get_by_role("heading").first.inner_text()
    assert download(page, "PDF").startswith(b"%PDF")
    assert download(page, "workbook").startswith(b"PK")
    maps = page.frame_locator("iframe")
    expect(maps.locator("#maps figure")).to_have_count(2)
    expect(maps.get_by_role("button", name="Replay a day")).to_be_visible()
    save(page)
    result = command("run", editor.folder / f"{plan.stem}-scenario.yaml", "--json").json
    assert json.loads(download(page, "JSON")) == result
    assert result["verdict"]["recommended"] in lead


def test_from_a_picture_to_a_verdict(page, editor, tmp_path):
    picture = Image.new("L", (700, 400), 255)
    for corners in (40, 40, 359, 359), (350, 40, 659, 359):
        ImageDraw.Draw(picture).rectangle(corners, outline=0, width=10)
    picture.save(tmp_path / "scan.pdf")
    page.get_by_label("Open a plan").set_input_files(tmp_path / "scan.pdf")
    press(page, "Trace it as a picture")

    def at(x, y):
        box = box_of(page, "#drawing image")
        return box["x"] + box["width"] * x / 700, box["y"] + box["height"] * y / 400

    for x in 50, 350:
        page.mouse.click(*at(x, 200))
    enter(page, "How long is that line?", "6 m")
    expect(page.get_by_role("button", name="Trace")).to_have_attribute("aria-pressed", "true")
    page.mouse.click(*at(200, 200))
    expect(page.locator(".room")).to_have_count(1)
    press(page, "Room")
    drag(page, at(353, 53), at(650, 350))
    expect(page.locator(".room")).to_have_count(2)
    expect(page.get_by_label("Problems")).to_contain_text("no outer door")
    press(page, "Door")
    for x in 45, 355:
        page.mouse.click(*at(x, 200))
    few_runs(page)
    expect(verdict(page)).to_contain_text("The people are made up")
    save(page)
    layout = occupancy.load_layout(editor.folder / "scan-layout.yaml")
    traced, drawn = layout.rooms.values()
    assert (traced.area, drawn.area) == pytest.approx((36, 36), rel=0.03)
    assert len({*traced.polygon} & {*drawn.polygon}) == 2, "the drawn room snaps to the traced one"
    assert [door.is_outer for door in layout.doors.values()] == [True, False]


def test_forms_and_clicks_edit_a_hand_written_file_and_keep_the_rest(page, shop):
    expect(page.locator("#drawing")).to_contain_text(SCRIPT)
    press(page, "People")
    enter(page, "Arrivals an hour", "many")
    box = page.get_by_label("Arrivals an hour")
    expect(box).to_have_accessible_description(re.compile('arrivals is "many", not a rate'))
    enter(page, "Arrivals an hour", "40")
    press(page, "Pick on the plan: entrances")
    click(page, "[data-door=front]")
    press(page, "Add stops: after the last")
    click(page, "[data-room='101']")
    expect(page.locator("#drawing .stop")).to_have_text(["1", "2"])

    press(page, "Air")
    expect(page.locator("#drawing .caption")).to_have_text(["1/h", "2/h*"])
    click(page, "[data-room='101']")
    enter(page, "Outdoor air", "324 m3/h")
    expect(page.locator("#drawing .caption")).to_have_text(["1/h", "3/h"])

    press(page, "Options")
    press(page, "+ One-way routes")
    expect(page.locator(".hint")).to_contain_text("one-way")
    click(page, "[data-door=inner]")
    expect(page.locator("[data-door=inner]")).to_have_attribute("data-use", "from 202")
    click(page, "[data-door=inner]")
    expect(page.get_by_label("Problems")).to_contain_text('protocol "one-way"', ignore_case=True)
    expect(page.locator(".ring.wrong").first).to_be_attached()
    press(page, "Undo")
    press(page, "Undo")
    press(page, "Redo")
    save(page)
    expected = (
        SHOP.replace("30/h", "40/h")
        .replace("5 min}]", '5 min}, {room: "101", stay: 10 min}]\n    entrances: {front: 1}')
        .replace('>"}', '>", air_changes: 324 m3/h}')
    )
    added = 'protocols:\n  baseline: {}\n  one-way: {doors: {inner: {from: "202"}}}\n'
    assert shop.read_text(encoding="utf-8") == expected + added


def test_the_pointer_reshapes_splits_merges_and_moves(page, shop):
    room = box_of(page, "[data-room='202']")

    def at(x, y):
        return room["x"] + room["width"] * x / 10, room["bottom"] - room["height"] * y / 6

    press(page, "Split")
    for y in 0, 6:
        page.mouse.click(*at(3, y))
    expect(page.locator(".room")).to_have_count(3)
    press(page, "Select")
    drag(page, at(0, 3), at(1, 0))
    expect(page.get_by_label("Name", exact=True)).to_have_value("202-2")
    drag(page, at(0, 6), at(0, 5))
    press(page, "Merge")
    page.mouse.click(*at(7, 1))
    expect(page.locator(".room")).to_have_count(2)
    enter(page, "Name", "hall")
    click(page, "[data-door=back]")
    page.get_by_label("For", exact=True).select_option("emergency")
    expect(page.locator("[data-door=emergency-back]")).to_have_attribute("data-use", "closed")
    save(page)
    layout = occupancy.load(shop).layout
    assert layout.rooms["hall"].area == pytest.approx(60 - 3 / 2, abs=0.2)
    assert layout.doors["front"].at == pytest.approx((1, 0), abs=0.05)
    assert [door.between for door in layout.doors.values()][:2] == [
        ("outside", "hall"),
        ("hall", "101"),
    ]


def test_the_doubts_of_an_import_are_gone_through(page, tmp_path):
    plan = geojson(
        tmp_path,
        feature(shapely.box(0, 0, 5, 5), name="a"),
        feature(shapely.box(5, 0, 9, 5), name="b"),
    )
    doubts = occupancy.import_plan(plan).doubts
    page.get_by_label("Open a plan").set_input_files(plan)
    press(page, "Go through them")
    for doubt in doubts:
        expect(page.locator(".doubt")).to_contain_text(doubt["message"])
        expect(page.locator(".ring.marked")).to_have_count(len(doubt["rooms"] + doubt["doors"]))
        press(page, "Checked")
    expect(page.get_by_text("You have checked every doubt")).to_be_visible()


def test_counts_and_a_co2_log_show_how_they_were_read(page, shop):
    press(page, "People")
    page.get_by_label("They come").select_option("file")
    page.get_by_label("Or paste them").fill("time\tin\n08:00\t12\n09:00\t30\n")
    press(page, "Use pasted counts")
    expect(page.locator(".reading")).to_contain_text("42 people")

    press(page, "Air")
    page.get_by_label("Room", exact=True).select_option("202")
    log = shutil.copy(Path(__file__).parents[1] / "stable/format_1/co2.csv", shop.parent)
    page.get_by_label("Choose a CO₂ log").set_input_files(log)
    page.get_by_role("button", name="Use ").click()
    save(page)
    table = occupancy.load(shop).layout.to_dict()["rooms"]["202"]["air_changes"]
    line = occupancy.fit_ventilation(log, volume=180).layout_line
    assert line == f"air_changes: {table}".replace("'", "")


def test_a_bad_plan_a_failed_run_and_a_cancel_leave_it_working(page, shop):
    bad = {"name": f"{SCRIPT}.dxf", "mimeType": "text/plain", "buffer": b"no drawing"}
    page.get_by_label("Open a plan").set_input_files(bad)
    expect(page.get_by_role("dialog")).to_contain_text("could not be read")
    press(page, "Close")

    press(page, "Options")
    enter(page, "Days to simulate", "0")
    press(page, "Run")
    expect(page.get_by_role("alert")).to_contain_text("eplications", timeout=COMPILING_MS)
    press(page, "Options")
    enter(page, "Days to simulate", "200000")
    press(page, "Run")
    expect(page.locator("progress[value]")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_role("heading", name="Cancelled")).to_be_visible()

    few_runs(page)
    press(page, "Search the entrances")
    expect(page.get_by_text("fire and escape rules")).to_be_visible(timeout=COMPILING_MS)
    verdict(page)


def test_a_file_changed_meanwhile_is_not_overwritten_without_asking(page, shop):
    enter(page, "Name of the building", "Mine")
    shop.write_text(theirs := SHOP.replace("name: Shop", "name: Theirs"), encoding="utf-8")
    press(page, "Save")
    press(page, "Keep both")
    expect(page.get_by_role("status")).to_contain_text("Saved.")
    assert shop.read_text(encoding="utf-8") == theirs
    assert occupancy.load(shop.with_name(f"{shop.stem}-copy-scenario.yaml")).name == "Mine"


def test_unsaved_work_outlasts_a_reload_and_a_killed_server(page, tmp_path):
    (tmp_path / "shop.yaml").write_text(SHOP, encoding="utf-8")
    name = page.get_by_label("Name of the building")
    with started(tmp_path, "shop.yaml") as first:
        page.goto(first.address)
        enter(page, "Name of the building", "Renamed")
        expect(page.locator(".file")).to_contain_text("Not saved")
        page.reload()
        expect(name).to_have_value("Renamed")
    press(page, "Save")
    expect(page.get_by_role("status")).to_contain_text("editor has stopped")
    with started(tmp_path, "shop.yaml") as second:
        page.goto(second.address)
        expect(name).to_have_value("Renamed")
    assert first.address.split("/")[3] != second.address.split("/")[3]
    assert (tmp_path / "shop.yaml").read_text(encoding="utf-8") == SHOP


def test_every_control_has_a_name(page, shop):
    page.get_by_label("Find a room or door").select_option(index=1)
    for step in "Plan", "People", "Air", "Options":
        press(page, step)
        nameless = page.evaluate(
            """[...document.querySelectorAll("input, select, textarea, button")].filter((each) =>
                !each.labels.length && !each.ariaLabel && !each.matches("button:not(:empty)")
            ).map((each) => each.outerHTML)"""
        )
        assert nameless == []
