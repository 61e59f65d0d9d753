"""What the workers do: the command line's own functions, on the work as it stands."""

import contextlib
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from occupancy.editor.edits.day import why_no_day
from occupancy.editor.folder import Folder
from occupancy.editor.work import Data, Work
from occupancy.editor.worker import Tell

if TYPE_CHECKING:
    from occupancy.model.scenario import Scenario


def warm_checks(tell: Tell) -> None:
    from occupancy.experiments.preview import preview
    from occupancy.files.scenarios import load

    preview(load("three-rooms"))


def warm_engine(tell: Tell) -> None:
    """Compiles what a run needs, or loads it from the cache."""
    from occupancy.experiments.run.compare import compare
    from occupancy.files.scenarios import load
    from occupancy.report.kinds import summarise

    summarise(compare(load("supermarket", {"unsure": None}), replications=2).to_dict())


def check(tell: Tell, work: Work, with_unsure: bool) -> Data:
    from occupancy.experiments.preview import preview

    return preview(_scenario(work), with_unsure)


def run(tell: Tell, work: Work) -> dict[str, str | bytes]:
    """Tells the verdict as soon as it is known, and then gives the files of the report."""
    from occupancy.experiments.run.compare import compare
    from occupancy.files.results import RESULT_FILE, to_json
    from occupancy.report.run import files
    from occupancy.report.run.answer.brief import Brief
    from occupancy.report.run.reading import Run

    document = compare(_scenario(work), progress=lambda *part: tell("progress", part)).to_dict()
    read = Run(document)
    more = {"warnings": document["warnings"], "stamp": read.stamp}
    tell("answer", asdict(Brief.of(read)) | more)
    return files(document) | {RESULT_FILE: to_json(document)}


def search(tell: Tell, work: Work, doors: list[str] | None) -> dict[str, str | bytes]:
    from occupancy.experiments.optimize.optimize import optimize
    from occupancy.report.kinds import summarise

    found = optimize(_scenario(work), doors=doors, progress=lambda *part: tell("progress", part))
    document = found.to_dict()
    protocol = document["best"]["protocol"] if found.best.changes else None
    tell("answer", {"summary": asdict(summarise(document)), "protocol": protocol})
    return {}


def read_plan(tell: Tell, paths: list[Path], settings: Data) -> tuple[str, Data]:
    from occupancy.plans.importer import import_plan

    # Messages then call each file by its name alone.
    with contextlib.chdir(paths[0].parent):
        imported = import_plan([path.name for path in paths], **settings)
    return imported.text, imported.to_dict()


def read_co2(tell: Tell, path: Path, settings: Data) -> Data:
    from occupancy.errors import Place
    from occupancy.files.yaml_nodes import parse_yaml
    from occupancy.inference.ventilation.fitting import fit_ventilation
    from occupancy.report.kinds import summarise

    with contextlib.chdir(path.parent):
        fitted = fit_ventilation(path.name, **settings)
    line = parse_yaml(fitted.layout_line, Place(path.name)).plain()
    return {"summary": asdict(summarise(fitted.to_dict())), "value": line["air_changes"]}


def _scenario(work: Work) -> "Scenario":
    from occupancy.files.scenarios import load_vetted

    why_no_day(work)
    return load_vetted(work.node(), Path(work.file).parent, Folder(Path.cwd()).path)
