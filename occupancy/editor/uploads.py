"""Takes in what the page sends, up to a limit."""

import json
import re
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from pathlib import Path

from starlette.requests import Request

from occupancy.editor.folder import OWN, Folder
from occupancy.editor.work import Data
from occupancy.errors import InputError
from occupancy.files.text import MAX_FILE_BYTES, MEGABYTE

MAX_MESSAGE_BYTES = 10 * MEGABYTE


class TooLarge(InputError):
    pass


async def message(request: Request) -> Data:
    body = b"".join([chunk async for chunk in _chunks(request, MAX_MESSAGE_BYTES)])
    return dict(json.loads(body or b"{}", parse_constant=str))


@asynccontextmanager
async def uploaded(request: Request, folder: Folder) -> AsyncIterator[list[Path]]:
    """The body holds the files one after another; the query has each `name` and `size`."""
    names = list(map(_file_name, request.query_params.getlist("name")))
    sizes = list(map(int, request.query_params.getlist("size")))
    if not names or len(set(names)) < len(names) or len(sizes) != len(names):
        raise InputError("these files cannot be told apart.", "Give each a name of its own.")
    _check_size(sum(sizes), MAX_FILE_BYTES)
    folder.path(OWN).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.path(OWN)) as scratch:
        paths = [Path(scratch, name) for name in names]
        with tempfile.TemporaryFile(dir=scratch) as body:
            async for chunk in _chunks(request, MAX_FILE_BYTES):
                body.write(chunk)
            if body.tell() != sum(sizes):
                raise InputError("the files arrived only in part.", "Open them again.")
            body.seek(0)
            for path, size in zip(paths, sizes, strict=True):
                with path.open("wb") as file:
                    file.writelines(map(body.read, _pieces(size)))
        yield paths


def _pieces(size: int) -> Iterator[int]:
    return (min(MEGABYTE, size - start) for start in range(0, size, MEGABYTE))


def _file_name(given: str) -> str:
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "-", re.split(r"[/\\]", given)[-1]).strip(". ")
    return name[-100:] or "plan"


async def _chunks(request: Request, limit: int) -> AsyncIterator[bytes]:
    _check_size(int(request.headers.get("content-length", 0)), limit)
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        _check_size(size, limit)
        yield chunk


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise TooLarge(
            f"this is larger than the limit of {limit // MEGABYTE} MB.",
            "Keep only the part that you need.",
        )
