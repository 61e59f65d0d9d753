"""The ways in which dates and times are written."""

import re
import unicodedata

MAX_LENGTH = 80
# English, Spanish, French, German, Portuguese, Italian and Dutch, without accents.
MONTH_NAMES = (
    "january enero janvier januar janeiro gennaio januari",
    "february febrero fevrier februar fevereiro febbraio februari",
    "march marzo mars marz mrz marco maart mrt",
    "april abril avril aprile",
    "may mayo mai maio maggio mei",
    "june junio juin juni junho giugno",
    "july julio juillet juli julho luglio",
    "august agosto aout augustus",
    "september septiembre setiembre septembre setembro settembre",
    "october octubre octobre oktober outubro ottobre",
    "november noviembre novembre novembro",
    "december diciembre decembre dezember dezembro dicembre",
)
# Hours ahead of UTC. CST is the American one, and BST the British.
ZONES = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **{"bst": 1, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}

WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?"
YEAR = r"(?P<year>\d{4}|\d\d)"
GAP = r"(?:\s+de\s+|\s+of\s+|,?\s*|[-/])"
DATES = (
    r"(?P<year>\d{4})[-/.年]\s?(?P<month>\d\d?)[-/.月]\s?(?P<day>\d\d?)[.日]?",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"(?P<first>\d\d?)(?P<mark>[-/.])\s?(?P<second>\d\d?)(?P=mark)\s?{YEAR}",
    rf"{DAY}{GAP}{NAME}{GAP}{YEAR}",
    rf"{NAME}{GAP}{DAY}(?:,?\s+|[-/,]){YEAR}",
    rf"(?P<year>\d{{4}}){GAP}{NAME}{GAP}{DAY}",
)
SECONDS = r"(?P<seconds>\d\d)(?:[.,](?P<fraction>\d{1,9}))?"
HALF = r"(?:\s*(?P<half>[ap])\.?\s?m\.?)?"
CLOCK = (
    rf"(?P<hour>\d{{1,3}})(?:[:h](?P<minute>\d\d)(?::{SECONDS})?|h| uhr|(?=\s*[ap]\.?\s?m)){HALF}"
)
# After a date, 08.30 and 083000 can only be clock times.
CLOCK_AFTER_DATE = rf"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?{SECONDS})?)?{HALF}"
ZONE = (
    rf"\s*(?P<zone>{'|'.join(ZONES)})?"
    r"\s*(?:(?P<sign>[-+−])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?"
    r"(?:\s*\[[\w/+-]+\]|\s+[a-z]{3,4})?"
)
SPELLINGS = tuple(
    re.compile(spelling, re.IGNORECASE)
    for spelling in (
        *(
            rf"{WEEKDAY}{date}(?:(?:t|_|,?\s+(?:at\s+)?){CLOCK_AFTER_DATE}{ZONE})?"
            for date in DATES
        ),
        # An interval such as 08:00-08:30 is read as its start.
        rf"{CLOCK}\s*(?:[-–]|to)\s*\d\d?:\d\d(?::\d\d)?(?:\s*[ap]m)?",
        rf"{CLOCK}{ZONE}",
        rf"{WEEKDAY}{NAME}\s+{DAY}\s+{CLOCK}{ZONE}\s+(?P<year>\d{{4}})",
    )
)


def match_time(text: str) -> re.Match[str] | None:
    if len(text) > MAX_LENGTH:
        return None
    for spelling in SPELLINGS:
        found = spelling.fullmatch(text)
        if found and (not (name := found.groupdict().get("name")) or month_number(name)):
            return found
    return None


def looks_like_time(text: str) -> bool:
    return match_time(text) is not None


def month_number(name: str) -> int | None:
    start = unaccented(name)
    months = [
        number
        for number, names in enumerate(MONTH_NAMES, start=1)
        if any(full.startswith(start) for full in names.split())
    ]
    return months[0] if len(months) == 1 else None


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
