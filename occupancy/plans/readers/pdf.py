"""Reads a vector PDF. Each page that holds a plan is a level."""

import logging
import re
import zlib
from collections.abc import Sequence

from occupancy.errors import InputError, import_extra
from occupancy.files.text import MAX_FILE_BYTES, MEGABYTE
from occupancy.plans.choices import Choices
from occupancy.plans.draft import Draft
from occupancy.plans.drawing.marks import Sheet
from occupancy.plans.drawing.paper import add_paper
from occupancy.plans.sources import Source
from occupancy.plans.words import clean


def read(sources: Sequence[Source], draft: Draft, choices: Choices) -> None:
    import_extra("pdfminer", "pdf", "Reading PDF")
    from occupancy.plans.readers.pdf_pages import read_pages

    # Its warnings would otherwise be printed.
    logging.getLogger("pdfminer").addHandler(logging.NullHandler())
    sheets: list[Sheet] = []
    for source in sources:
        _check_unpacked_size(source)
        try:
            sheets += read_pages(source, draft)
        except InputError:
            raise
        except Exception as error:  # A damaged file can raise nearly anything in pdfminer.
            raise InputError(
                f"this is not a readable PDF ({clean(error) or type(error).__name__}).",
                "Export it again, without a password.",
                source.place,
            ) from error
    add_paper(sheets, draft, choices)


def _check_unpacked_size(source: Source) -> None:
    """pdfminer unpacks each stream whole, however large."""
    left, content = MAX_FILE_BYTES, memoryview(source.content)
    for start in re.finditer(rb"(?<!end)stream\r?\n", source.content):
        stream = zlib.decompressobj()
        try:
            for at in range(start.end(), len(content), 2**14):
                left -= len(stream.decompress(content[at : at + 2**14]))
                if stream.eof or left < 0:
                    break
        except zlib.error:
            continue
        if left < 0:
            raise InputError(
                f"unpacked, it is over the limit of {MAX_FILE_BYTES // MEGABYTE} MB.",
                "Export only the pages with plans.",
                source.place,
            )
