"""Pictures and scans that lie under a plan."""

import hashlib
import io
import warnings
from pathlib import Path
from typing import Any

from occupancy.editor.folder import OWN, Folder
from occupancy.editor.work import Data
from occupancy.editor.worker import Tell
from occupancy.errors import InputError, Place
from occupancy.plans.sources import PICTURES

# In pixels. Larger pictures are shrunk.
LONGEST_SIDE = 3000
# The width in metres at which a picture is shown until its scale is set.
FIRST_WIDTH = 30.0
FORMATS = ("PNG", "JPEG", "GIF", "TIFF", "WEBP", "BMP")


def is_picture(path: Path) -> bool:
    return _head(path).startswith(PICTURES)


def as_png(tell: Tell, path: Path, page: int) -> tuple[bytes, int, int]:
    """The picture on white, with its width and height."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            is_pdf = b"%PDF-" in _head(path)
            image = _page(path, page) if is_pdf else Image.open(path, formats=FORMATS)
            image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            image = ImageOps.exif_transpose(image).convert("RGBA")
    except InputError:
        raise
    except Exception as error:  # Each decoder has errors of its own.
        raise InputError(
            "this cannot be read as a picture. It may be damaged, locked or too large.",
            "Give a PNG, JPEG, TIFF or PDF of under 80 million pixels.",
            Place(path.name),
        ) from error
    png = io.BytesIO()
    white = Image.new("RGBA", image.size, "white")
    Image.alpha_composite(white, image).convert("RGB").save(png, "PNG", compress_level=3)
    return png.getvalue(), *image.size


def keep(folder: Folder, png: bytes, width: int, height: int) -> Data:
    """`at` is the picture's top left corner on the plan, and `scale` its metres to a pixel."""
    name = f"{hashlib.sha256(png).hexdigest()[:16]}.png"
    folder.write({f"{OWN}/{name}": png})
    scale = FIRST_WIDTH / width
    place = {"at": [0, height * scale], "scale": scale, "has_scale": False}
    return {"name": name, "size": [width, height], **place}


def _page(path: Path, number: int) -> Any:
    import pypdfium2

    document = pypdfium2.PdfDocument(path.read_bytes())
    if not 1 <= number <= len(document):
        raise InputError(
            f"it has no page {number}.", f"Give one from 1 to {len(document)}.", Place(path.name)
        )
    page = document[number - 1]
    return page.render(scale=LONGEST_SIDE / max(page.get_size())).to_pil()


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as stream:
        return stream.read(1024)
