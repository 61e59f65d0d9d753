"""Keeps text readable on a console that lacks some of its signs, as those of Windows do."""

import codecs
import io
import sys
import unicodedata

HANDLER = "occupancy-plain"
PLAIN = {
    **dict.fromkeys("−–—‑─━", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”", '"'),
    **{"→": "->", "←": "<-", "↔": "<->", "≤": "<=", "≥": ">=", "≈": "~", "≠": "!="},
    **{"±": "+/-", "×": "x", "·": "-", "√": "sqrt", "∞": "infinity", "▇": "#"},
    **{"β": "beta", "γ": "gamma", "λ": "lambda", "σ": "sigma", "Δ": "delta "},
}


def forgive_missing_signs() -> None:
    codecs.register_error(HANDLER, _replaced)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)


def _replaced(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def _plain(sign: str) -> str:
    """The letters of a name keep their codes, so that two names never look the same."""
    simple = PLAIN.get(sign) or unicodedata.normalize("NFKC", sign)
    return simple.encode("ascii", "backslashreplace").decode()
