"""Finds the files of a plan, in a folder or an archive, without unpacking anything to disk."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from occupancy.errors import InputError, Place, listed
from occupancy.files.text import MAX_FILE_BYTES, MEGABYTE, decode, read_bytes

# In order of preference, for a folder or an archive that holds several formats.
FORMATS = {
    "IFC": (".ifc",),
    "DXF": (".dxf",),
    "OpenStreetMap": (".osm",),
    "GeoJSON": (".geojson", ".json"),
    "tables": (".csv", ".tsv", ".xlsx", ".txt"),
    "PDF": (".pdf",),
    "SVG": (".svg",),
}
PAPER = ("PDF", "SVG")
SIGNATURES = {
    "ISO-10303-21": "IFC",
    "%PDF-": "PDF",
    "<svg": "SVG",
    "<osm": "OpenStreetMap",
    '"Feature': "GeoJSON",
    "SECTION\n": "DXF",
}
# Parsed text takes some twenty times its size in memory; IFC is held more tightly.
MAX_TEXT_BYTES = 100 * MEGABYTE
MAX_FILES = 1_000
FIX = (
    "Give IFC, DXF, IMDF, OpenStreetMap, GeoJSON, vector PDF, SVG, or tables of rooms and doors. "
    "Export DWG as DXF, RVT as IFC, and shapefiles as GeoJSON."
)
PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*", b"RIFF", b"BM")
TRACE = (
    "To use a picture or a scan, open it in the editor (occupancy edit) and trace its rooms. "
    "Or list the rooms and doors in tables."
)


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name.replace("\\", "/")).stem

    @property
    def place(self) -> Place:
        return Place(self.name)

    @property
    def is_overpass(self) -> bool:
        head = self.content[:4000].replace(b"\0", b"")
        return bool(re.search(rb'"elements"\s*:\s*\[', head)) and b'"Feature' not in head

    @property
    def format(self) -> str | None:
        if self.is_overpass:
            return "OpenStreetMap"
        if known := _format_of(self.name):
            return known
        head = self.content[:2000].replace(b"\0", b"").replace(b"\r", b"").decode("latin-1")
        return next((name for mark, name in SIGNATURES.items() if mark in head), None)

    def text(self) -> tuple[str, list[str]]:
        return decode(self.content, self.name)

    def json(self, fix: str) -> Any:
        text = self.text()[0]
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            place = Place(self.name, getattr(error, "lineno", None))
            cause = getattr(error, "msg", "it is nested too deeply, or holds an endless number")
            raise InputError(f"this is not JSON ({cause}).", fix, place) from error

    def xml(self, fix: str) -> Element:
        try:
            return ElementTree.parse(io.BytesIO(self.content.lstrip())).getroot()
        except DefusedXmlException as error:
            cause = "the XML declares entities, which are not read."
            raise InputError(cause, fix, self.place) from error
        except (ParseError, ValueError, LookupError) as error:
            place = Place(self.name, getattr(error, "position", [None])[0])
            raise InputError(f"this is not XML ({error}).", fix, place) from error


def find_sources(paths: Sequence[Path]) -> tuple[str, list[Source], list[str]]:
    """The plan's format, its files, and the names of files of other formats."""
    sources = [source for path in paths for source in _sources_at(path)]
    place = Place(str(paths[0]))
    chosen = next((name for name in FORMATS if any(s.format == name for s in sources)), None)
    if chosen is None and sources and sources[0].content.startswith(PICTURES):
        raise InputError("this is a picture, which has no lines that can be read.", TRACE, place)
    if chosen is None:
        raise InputError("this is not a floor plan in a format that can be read.", FIX, place)
    # A drawing beside a note in plain text is still a drawing.
    notes = all(s.name.lower().endswith(".txt") for s in sources if s.format == "tables")
    if chosen == "tables" and notes:
        chosen = next((s.format for s in sources if s.format in PAPER), None) or chosen
    used = [source for source in sources if source.format == chosen]
    limit = MAX_FILE_BYTES if chosen == "IFC" else MAX_TEXT_BYTES
    _check_total([len(source.content) for source in used], limit, place)
    return chosen, used, [source.name for source in sources if source.format != chosen]


def _sources_at(path: Path) -> list[Source]:
    if path.is_dir():
        return _folder(path)
    content = read_bytes(path)
    if not content.strip():
        raise InputError("the file is empty.", "Export the plan again.", Place(str(path)))
    if content.startswith(b"PK") and _format_of(path.name) != "tables":
        return _archive(path, content)
    return [Source(str(path), content)]


def _folder(path: Path) -> list[Source]:
    files = sorted(file for file in path.glob("*") if _wanted(file.name) and file.is_file())
    _check_total([file.stat().st_size for file in files], MAX_FILE_BYTES, Place(str(path)))
    return [Source(str(file), read_bytes(file)) for file in files]


def _archive(path: Path, content: bytes) -> list[Source]:
    place = Place(str(path))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if _wanted(member.filename)]
            _check_total([member.file_size for member in members], MAX_FILE_BYTES, place)
            if not members:
                found = listed(archive.namelist()) or "nothing"
                raise InputError(f"the archive holds no plan, only {found}.", FIX, place)
            return [
                Source(f"{path}/{member.filename}", _unpacked(archive, member))
                for member in sorted(members, key=lambda member: member.filename)
            ]
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
        EOFError,
        OSError,
        ValueError,
    ) as error:
        raise InputError(
            f"the archive cannot be read ({error}).", "Zip it again, without a password.", place
        ) from error


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only deflate is unpacked piece by piece, so only there does a false size do no harm.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is not compressed by the usual method, deflate")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _check_total(sizes: list[int], limit: int, place: Place) -> None:
    fix = "Keep only the building and the layers that you need."
    if len(sizes) > MAX_FILES:
        raise InputError(f"the plan has more files than the limit of {MAX_FILES:,}.", fix, place)
    if sum(sizes) > limit:
        raise InputError(
            f"the plan holds {sum(sizes) // MEGABYTE:,} MB, over the limit of "
            f"{limit // MEGABYTE} MB.",
            fix,
            place,
        )


def _wanted(name: str) -> bool:
    hidden = PurePosixPath(name).name.startswith((".", "~$"))
    return _format_of(name) is not None and not hidden


def _format_of(name: str) -> str | None:
    return next((key for key, ends in FORMATS.items() if name.lower().endswith(ends)), None)
