"""Finds the report for a result.

Each kind of result has a module or package here, with two functions of its JSON document:
`summary`, for the terminal, and `files`, the report's files by name.
"""

from importlib import import_module
from keyword import iskeyword
from pathlib import Path
from types import ModuleType
from typing import Any

from occupancy.errors import InputError, Place, suggest
from occupancy.files.output import write_outputs
from occupancy.files.results import RESULT_FILE, Document, read_result, to_json
from occupancy.report.shared.summary import PAGE_FILE, Summary

# What a report raises when its document lacks a value, or has one of the wrong sort.
DAMAGE = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)
KINDS = (
    "run",
    "theory",
    "check",
    "chain",
    "import",
    "calibrate",
    "ventilation",
    "sweep",
    "optimize",
    "outbreak",
    "epidemic",
    "fit",
)


def summarise(document: Document) -> Summary:
    return _module(document).summary(document)


def write_report(result: Any, folder: str | Path) -> Path:
    """Write the report of a result, or of the path of a stored one. Returns the page's path."""
    if isinstance(result, str | Path):
        files = _stored(Path(result))
    else:
        files = _files(result if isinstance(result, dict) else result.to_dict())
    write_outputs(Path(folder), files)
    return Path(folder) / PAGE_FILE


def _files(document: Document) -> dict[str, bytes]:
    try:
        files = {RESULT_FILE: to_json(document), **_module(document).files(document)}
    except OSError as error:
        # A workbook is put together in temporary files.
        raise InputError(
            f"the report cannot be made: {error.strerror or error}.",
            "Free some space for temporary files, or name another folder for them in TMPDIR.",
        ) from error
    return {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}


def _stored(path: Path) -> dict[str, bytes]:
    document, place = read_result(path), Place(str(path))
    try:
        return _files(document)
    except InputError as error:
        raise InputError(error.cause, error.fix, place) from error
    except DAMAGE as error:
        raise InputError(
            f"the result is incomplete or was edited ({type(error).__name__}: {error}).",
            "Run the command that made it again.",
            place,
        ) from error


def _module(document: Document) -> ModuleType:
    if (kind := document.get("kind")) is None:
        raise InputError(
            "this is only a part of a result, and has no report of its own.",
            "Give the whole result, such as that of compare() in place of simulate().",
        )
    if kind not in KINDS:
        raise InputError(f'there is no report for a result of kind "{kind}".', suggest(kind, KINDS))
    return import_module(f"occupancy.report.{kind}{'_' * iskeyword(kind)}")
