"""PDF and SVG."""

import matplotlib
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Polygon, Rectangle

from benchmarks.plan_files import DOOR, Office
from occupancy import InputError, import_plan
from occupancy.plans.readers import paths, pdf_pages
from tests.plans.helpers import areas, doubts, joins, warns

ROOMS = {"corridor": 16.4, "stairs": 8} | {f"office-{number}": 20 for number in (1, 2, 3, 4)}
JOINS = sorted(f"corridor|{end}" for end in [*list(ROOMS)[1:], "outside"])


def page(level=0, title=""):
    """The office at 1:100: solid walls, thin swings, desks, and a border around it."""
    figure = Figure(figsize=(25 / 2.54, 20 / 2.54))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-5, 20), ylim=(-4, 16))
    axes.axis("off")
    office, thin = Office(), {"fill": False, "lw": 0.2}
    for wall in office.walls():
        axes.add_patch(Polygon(wall.exterior.coords, fc="black", ec="none"))
    for door in office.doors(level):
        (x, y), tip = door.coords
        turn = 90 if tip[0] == x else 0
        axes.add_patch(Arc((x, y), 2 * DOOR, 2 * DOOR, angle=turn, theta2=90, lw=0.2))
    for name, shape in office.rooms():
        axes.text(*shape.centroid.coords[0], name, size=5, ha="center")
    for x in (2.4, 6.6):
        axes.add_patch(Rectangle((x, 0), 1.6, 1.6, **thin))
    axes.add_patch(Rectangle((-4.5, -3.5), 24, 19, fill=False, lw=1))
    axes.text(0, -2, title)
    return figure


def saved(figure, path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)
    return path


def svg(folder, body, size='viewBox="0 0 200 100"'):
    (path := folder / "plan.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>'
    )
    return path


@pytest.mark.parametrize(
    ("form", "size"), [("pdf", {"width": "12.8m"}), ("svg", {"scale": "1:100"})]
)
def test_the_office_on_paper_is_the_office(form, size, tmp_path):
    plan = import_plan(saved(page(), tmp_path / f"plan.{form}"), **size)
    assert areas(plan) == pytest.approx(ROOMS, rel=0.01)
    assert joins(plan, inferred=False) == JOINS
    assert plan.doubts == []


def test_dimension_lines_in_another_colour_enclose_no_rooms(tmp_path):
    axes = (figure := page()).axes[0]
    for patch in axes.patches:
        if isinstance(patch, Polygon):
            patch.set(fill=False, ec="black", lw=0.2)
    for x in (0, 4, 8):
        axes.add_patch(Rectangle((x, -3), 4, 2.85, fill=False, ec="red", lw=0.2))
    plan = import_plan(saved(figure, tmp_path / "plan.pdf"), scale="1:100")
    assert areas(plan).keys() == ROOMS.keys()
    assert warns(plan, "1 colour(s)")


def test_pages_are_levels_by_their_titles_and_are_limited(tmp_path, monkeypatch):
    with PdfPages(path := tmp_path / "plan.pdf") as pages:
        pages.savefig(page(1, "First floor"))
        pages.savefig(page(0, "Ground floor"))
    found = import_plan(path, scale="1:100").to_dict()
    assert found["level_names"] == {"0": "Ground floor", "1": "First floor"}
    assert (found["rooms"], found["entrances"], found["doubts"]) == (12, 1, [])
    monkeypatch.setattr(pdf_pages, "MAX_PAGES", 1)
    with pytest.raises(InputError, match="more pages than the limit"):
        import_plan(path, scale="1:100")


def test_rectangles_traced_over_a_picture_are_rooms(tmp_path):
    body = (
        '<image href="scan.png" width="200" height="100"/><g fill="none" stroke="red">'
        '<rect width="80" height="100"/><rect x="80" width="120" height="100"/>'
        '<rect width="40" height="40" style="display:none"/></g>'
        '<text><tspan x="20" y="50">Hall</tspan></text><text x="99" y="50">Lab 60 m²</text>'
    )
    assert areas(import_plan(svg(tmp_path, body), width="10m")) == {"hall": 20, "lab": 30}
    assert doubts(import_plan(svg(tmp_path, body), width=10), "0.5 times the areas")


def test_a_scan_and_a_picture_are_pointed_to_tracing(tmp_path):
    figure = Figure(figsize=(1, 1))
    figure.figimage([[0, 1], [1, 0]])
    for name in ("scan.pdf", "scan.png"):
        with pytest.raises(InputError, match="occupancy edit"):
            import_plan(saved(figure, tmp_path / name), width=10)


@pytest.mark.parametrize(
    ("body", "options", "message"),
    [
        ("", {}, "--width 38m"),
        ("", {"scale": "1:100"}, "size on paper"),
        ("", {"scale": "big"}, "not a scale"),
        ("", {"width": "38mm"}, "no building's width"),
        ("", {"width": 9, "scale": 50}, "gives the size already"),
        ('<g id="a"><use href="#a"/></g>', {"width": 9}, "groups within one another"),
        ("<g/>" * 100, {"width": 9}, "limit of 99 paths"),
        ("<g", {"width": 9}, "not XML"),
    ],
    ids=range(8),
)
def test_bad_drawings_and_sizes_are_refused(body, options, message, tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "MAX_PATHS", 99)
    rooms = '<path stroke="black" fill="none" d="M0 0H90V50H0ZM90 0H190V50H90Z"/>'
    with pytest.raises(InputError, match=message):
        import_plan(svg(tmp_path, rooms + body), **options)


def test_a_damaged_pdf_is_refused(tmp_path):
    (path := tmp_path / "plan.pdf").write_bytes(b"%PDF-1.4 and no more")
    with pytest.raises(InputError, match="not a readable PDF"):
        import_plan(path, width=9)


def test_one_rectangle_is_a_room_and_a_class_is_a_layer(tmp_path):
    body = '<style>.wall{fill:none;stroke:#000}</style><rect class="wall" width="80" height="50"/>'
    size = 'width="200mm" height="100mm" viewBox="0 0 200 100"'
    plan = import_plan(svg(tmp_path, body, size), scale="1:100")
    assert areas(plan) == {"room": pytest.approx(40, rel=0.04)}


def pdf(folder, content, form="", form_keys="", shown="/OFF [5 0 R]", crop="0 0 400 200"):
    """Written out by the specification. Layer /A is "Walls", /B "Old walls", and /M both."""

    def stream(keys, text):
        return f"<<{keys} /Length {len(text)}>>\nstream\n{text}\nendstream"

    objects = [
        f"<</Type/Catalog /Pages 2 0 R /OCProperties <</OCGs [4 0 R 5 0 R] /D <<{shown}>> >> >>",
        "<</Type/Pages /Kids [3 0 R] /Count 1>>",
        f"<</Type/Page /Parent 2 0 R /MediaBox [0 0 400 200] /CropBox [{crop}] /Contents 6 0 R "
        "/Resources <</Properties <</A 4 0 R /B 5 0 R /M 8 0 R>> /XObject <</X 7 0 R>> "
        "/ExtGState <</Clear <</CA 0>> >> "
        "/Font <</F <</Type/Font /Subtype/Type1 /BaseFont/Helvetica>> >> >> >>",
        "<</Type/OCG /Name (Walls)>>",
        "<</Type/OCG /Name (Old walls)>>",
        stream("", content),
        stream(f"/Subtype/Form /BBox [0 0 400 200] {form_keys}", form),
        "<</Type/OCMD /OCGs [4 0 R 5 0 R] /P /AllOn>>",
    ]
    body = "".join(f"{n} 0 obj\n{text}\nendobj\n" for n, text in enumerate(objects, 1))
    (path := folder / "plan.pdf").write_text(f"%PDF-1.5\n{body}trailer\n<</Root 1 0 R>>\n%%EOF\n")
    return path


# At 1:100 a metre is 28.35 points: a hall and a lab of 4 m by 5 m, and a third room beside them.
TWO = "0.1 w 10 10 113.4 141.7 re 123.4 10 113.4 141.7 re S "
TWO += "BT /F 9 Tf 50 50 Td (Hall) Tj 100 0 Td (Lab) Tj ET "
THIRD = " 236.8 10 113.4 141.7 re S "


@pytest.mark.parametrize(
    ("content", "options", "rooms"),
    [
        (TWO + THIRD, {}, 3),
        (f"q 10 10 226.8 141.7 re W n {TWO} {THIRD} Q", {}, 2),
        (f"q 0 0 5 5 re W n Q {TWO} {THIRD}", {}, 3),
        (f"0 0 400 200 re 240 0 160 200 re W* n {TWO} {THIRD}", {}, 2),
        (f"q 0 0 5 5 re W n BT /F 9 Tf 50 90 Td (Office) Tj ET Q {TWO}", {}, 2),
        (TWO + THIRD, {"crop": "0 0 240 200"}, 2),
        (TWO + "/Clear gs" + THIRD, {}, 2),
        (TWO + "/X Do", {"form": THIRD}, 3),
        (TWO + "[3] 0 d /X Do", {"form": THIRD}, 2),
        (TWO + "/X Do", {"form": THIRD, "form_keys": "/BBox [0 0 240 200]"}, 2),
        ("/X Do " + TWO, {"form": "", "form_keys": "/Matrix [3 0 0 3 0 0]"}, 2),
        (TWO + "/X Do", {"form": THIRD, "form_keys": "/OC 5 0 R"}, 2),
        (f"/OC /A BDC {TWO} EMC /OC /B BDC {THIRD} EMC", {}, 2),
        (f"/OC /A BDC {TWO} EMC /OC /B BDC {THIRD} EMC", {"shown": ""}, 3),
        (f"{TWO} /OC /B BDC {THIRD} EMC", {"shown": "/BaseState/OFF /ON [4 0 R]"}, 2),
        (f"{TWO} /OC /M BDC {THIRD} EMC", {}, 2),
    ],
    ids=range(16),
)
def test_what_a_pdf_viewer_would_not_show_is_not_there(content, options, rooms, tmp_path):
    found = areas(import_plan(pdf(tmp_path, content, **options), scale="1:100"))
    assert (len(found), found["hall"], found["lab"]) == pytest.approx((rooms, 20, 20), rel=0.01)


def test_a_pdf_layer_is_named_when_it_is_off_and_can_be_ignored(tmp_path):
    content = f"/OC /A BDC {TWO} EMC /OC /B BDC {THIRD} EMC"
    assert warns(import_plan(pdf(tmp_path, content), scale=100), "switched off: Old walls")
    shown = pdf(tmp_path, content, shown="")
    assert len(areas(import_plan(shown, scale=100, layers="ignore=Old walls"))) == 2


@pytest.mark.parametrize(
    ("limit", "message"),
    [("MAX_PATHS", "0 paths"), ("MAX_CORNERS", "0 corners"), ("MAX_NESTING", "0 groups")],
)
def test_a_pdf_is_limited(limit, message, tmp_path, monkeypatch):
    monkeypatch.setattr(paths, limit, 0)
    with pytest.raises(InputError, match=message):
        import_plan(pdf(tmp_path, TWO + "/X Do"), scale=100)


def test_a_pdf_is_limited_by_its_unpacked_size(tmp_path, monkeypatch):
    path = saved(page(), tmp_path / "plan.pdf")
    monkeypatch.setattr("occupancy.plans.readers.pdf.MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked, it is over the limit"):
        import_plan(path, scale=100)


@pytest.mark.parametrize("clip", ['clip-path="url(#c)"', "style=\"clip-path: url('#c')\""])
def test_what_an_svg_clips_away_is_not_there(clip, tmp_path):
    rooms = "".join(f'<rect x="{x}" width="20" height="25"/>' for x in (0, 20, 40))
    body = (
        '<clipPath id="c"><rect width="40" height="25"/></clipPath><g fill="none" stroke="red">'
        f'<g transform="scale(2)" {clip}>{rooms}</g></g>'
    )
    assert list(areas(import_plan(svg(tmp_path, body), width=8)).values()) == [20, 20]
