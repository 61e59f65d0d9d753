"""A run as a PDF. The answer comes first, then the plan and the evidence."""

from dataclasses import replace

from occupancy.report.run.answer.brief import Brief
from occupancy.report.run.first_page import first_page
from occupancy.report.run.plan import content
from occupancy.report.run.plan.floors import Floor
from occupancy.report.run.plan.picture import Picture
from occupancy.report.run.reading import Run
from occupancy.report.run.topics import CHART_SIZE, PLOT_BOX, Topic
from occupancy.report.shared.paper import BOTTOM, MARGIN, WIDTH, Paper
from occupancy.report.shared.plots import shortened, styled

PLAN_COLUMNS = 3
SMALLEST_PLAN = 3.4  # inches
MOST_LEVELS, MOST_ROWS = 12, 100


def pdf(run: Run, brief: Brief, topics: list[Topic], floors: list[Floor]) -> bytes:
    with styled():
        paper = Paper()
        first_page(paper, run.name, brief, run.document["warnings"])
        busiest = content.busiest_first(run, floors)[:MOST_LEVELS]
        shown = run.leading(min(PLAN_COLUMNS, len(content.protocols_of(run))))
        for floor in busiest:
            _add_plan(paper, Picture(run, floor, shown), len(floors) > 1)
        if len(floors) > MOST_LEVELS:
            paper.paragraph(f"Levels but the busiest {MOST_LEVELS} are in report.html.")
        if len(paper.pages) == 1:
            paper.new_page()
        for topic in topics:
            _add_topic(paper, topic)
        return paper.to_pdf(run.name, f"{run.stamp}. {shortened(run.name, 40)}")


def _add_plan(paper: Paper, picture: Picture, name_level: bool) -> None:
    height = picture.height(WIDTH)
    # A plan that nearly fits is made to.
    if (room := BOTTOM - paper.y - 0.31) > SMALLEST_PLAN:
        height = min(height, room)
    paper.make_room(height + 0.3)
    if name_level:
        paper.paragraph(f"Level {picture.floor.level:g}", weight="bold")
    picture.draw(paper.page, (MARGIN, paper.y, WIDTH, height))
    paper.y += height + 0.15


def _add_topic(paper: Paper, topic: Topic) -> None:
    chart_height, (left, top, width, height) = CHART_SIZE[1], PLOT_BOX
    # A heading stays with what follows it.
    paper.make_room(1 + (chart_height if topic.charts else 1.5 * bool(topic.tables)))
    paper.heading(topic.title)
    for text in topic.paragraphs:
        paper.paragraph(text)
    for start in range(0, len(topic.charts), 2):
        paper.make_room(chart_height)
        for column, chart in enumerate(topic.charts[start : start + 2]):
            x, y = MARGIN + column * WIDTH / 2 + left, paper.y + top
            chart.draw(paper.page, (x, y, width - 0.15, height), topic.protocols)
        paper.y += chart_height
    for table in topic.tables:
        paper.table(replace(table, rows=table.rows[:MOST_ROWS]))
        if len(table.rows) > MOST_ROWS:
            paper.paragraph(f"Rows after the first {MOST_ROWS} are in the workbook.")
