"""What the words of a plan mean: kinds of room, layers and levels, in several languages."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

from occupancy.plans.draft import EMERGENCY, EXIT_ONLY, PRIVATE, SERVICE

MAX_LEVEL = 300

# Each entry matches whole words; the first entry that matches wins.
ROOM_KINDS = {
    "lift": r"lifts?|elevators?|evtr|\w*aufzug\w*|fahrstuhl|ascenseurs?|ascensor\w*",
    "escalator": r"escalators?|rolltreppen?",
    "stairs": r"stair\w*|steps|strs|\w*treppe\w*|escaliers?|escaleras?|scala|trap|trappen\w*",
    "ramp": r"ramps?|ramp[ae]",
    "toilet": r"toilet\w*|wc|restrooms?|washrooms?|bath|bathrooms?|lavatory|showers?|bad"
    r"|sanitaires?|aseos?|banos?|bagn[oi]",
    "storage": r"storage|storeroom|closet|janitor|archive|\w*lager|abstell\w*|rangement|almacen",
    "service": r"utility\w*|mechanical\w*|electrical\w*|plant|server\w*|shafts?|riser|duct"
    r"|technical|technik\w*|\w*schacht|technique|gaine",
    "entrance": r"entrances?|entry|vestibule|\w*eingang|windfang|entree|entrada|ingresso",
    "lobby": r"lobby|foyer|atrium|concourse|vestibulo",
    "corridor": r"corridors?|hallways?|\w*walkway|passage|circulation|landing|footbridge|\w*flur"
    r"|gang|diele|korridor|couloirs?|degagement|pasillos?|corredor|corridoio|overloop",
    "meeting": r"meeting|conference\w*|besprechung\w*|reunion\w*",
    "classroom": r"class|classrooms?|lecture|seminar\w*|klasse\w*|horsaal|classe|aula",
    "office": r"offices?|\w*buro|\w*buero|bureaux?|oficinas?|despacho|ufficio|kantoor",
    "kitchen": r"kitchen\w*|\w*kuche|cuisine|cocina|cucina|keuken",
    "dining": r"dining|canteen|cafe\w*|coffee|restaurant|food\w*|kantine|mensa|comedor",
    "shop": r"shops?|retail|laden|magasin|tienda",
    "bedroom": r"bedrooms?|schlaf\w*|chambre|dormitorio|slaapkamer",
}
# What is no room. Only a whole name says so: a "Roof lounge" is one.
NO_ROOM = {
    "void": r"voids?|open ?to ?below|floor opening|luftraum|vide|vacio",
    "outdoor": r"(roof|rooftop|terrace|balcon\w*|patio|courtyard|garden|outdoor|vegetation|road"
    r"|dach|\w*terrasse|balkon|toiture|jardin|terraza|terrazz[ao])s?",
}
# A name that ends in one of these is a place to be in, whatever the words before it suggest.
OCCUPIED = re.compile(
    r"\b(labs?|laborator\w+|workshops?|studios?|cent(re|er)|galler\w+|lounge|wards?|clinic|triage"
    r"|library|theat(re|er)|gym|suite|bar|shop|office|classroom|showroom)( \d+| [a-z])*$"
)
ROOM_NOUN = re.compile(r"\b(rooms?|stores?|storage|hall|park)( \d+| [a-z])*$")
INCIDENTAL = ("lift", "escalator", "stairs", "ramp", "service", "entrance")
RESTRICTED = {
    EMERGENCY: r"emergency ?(exit|door|only)\w*|emergency$|fire|escape|not ?ausgang|flucht\w*"
    r"|secours|emergencia",
    SERVICE: r"service|deliver\w+|goods|loading|garage|\w*liefer\w*|livraisons?",
    PRIVATE: r"staff|private|employees? ?\w*|restricted|personal\w*|personnel",
    EXIT_ONLY: r"exit|ausgang|sortie|salida",
}
# What a drawing's layer, or a feature's category, holds.
PARTS = {
    "text": r"text\w*|labels?|anno\w*|iden|tags?|names?|numbers?|\w*stempel|beschriftung"
    r"|notes?",
    "other": r"furn\w*|fixtures?|fixt|equip\w*|eqpm|dim|dims|dimensions?|defpoints|grids?|axis"
    r"|axes|title\w*|ttlb|frame|border|legend|viewports?|ceiling|clng|lighting|plumbing|pfix"
    r"|case|casework|hral|railings?|trees?|site|cars?|mobel|moebel|mobil\w*|muebles|arredi"
    r"|bemassung|cotas?|cotes?|amenity|anchor|occupant|kiosk|detail|geofence|section|zone|venue"
    r"|foundations?|fndn|foot(er|ing)s?|stem|beams?|joists?|headers?|demo|demolition",
    "window": r"win|wind|\w*windows?|glaz\w*|\w*fenster|fenetres?|ventanas?|finestr[ae]",
    "door": r"\w*doors?|doorways?|openings?|\w*tur|\w*turen|\w*tuer|\w*tueren|portes?|puertas?"
    r"|portas?|deur|deuren",
    "wall": r"\w*walls?|partitions?|structure|columns?|cols|pillars?|\w*wand|\w*wande|\w*waende"
    r"|stutzen?|murs?|cloisons?|muros?|pared\w*|muri|muur|muren|brick|concrete|glass|wood",
    "floor": r"^(floors?|levels?|storeys?|building|facility|slab|((building|floor) )?outline)$"
    r"|footprints?|gros|gross|gfa|bgf",
}
ROOMS_LAYER = re.compile(
    r"^([a-z] |\d+ )*(rooms?|spaces?|spce|areas?|units?|rm|raum|raume|raeume|pieces?|locaux"
    r"|espacios?|locales|locali|ruimtes?)"
    r"( (\d+|[a-z]|bdry|boundar\w+|outlines?|poly\w*|net|areas?|spce|hatch|patt))*$"
)
LEVEL_WORD = r"(?:level|lvl|floor|storey|story|etage|niveau|nivel|planta|piso|piano)"
GROUND = re.compile(r"\b(ground|gf|eg|erdgeschoss|rdc|rez de chaussee|planta baja|begane grond)\b")
LOWER_GROUND = re.compile(r"\b(lower (ground|level|floor)|lgf?|souterrain|rez de jardin)\b")
HALF_UP = re.compile(r"\b(upper ground|mezzanine|mezz|entresol)\b")
# The hyphen of "floor-1" only joins two words. That of "Level -1" or "floor_-1" is a sign.
MINUS = re.compile(r"(?:(?<![^\s_(-])[-–]|−)(?=\d)")
BELOW = re.compile(
    r"\b(?:(\d+) )?(?:basement|ug|untergeschoss|keller|sous sol|sotano)(?: (?:level )?(\d+))?\b"
    rf"|\b(?:{LEVEL_WORD}|l) (?:minus|b) (\d+)\b"
)
ABOVE = re.compile(
    rf"\b(?:{LEVEL_WORD}|og|l) (\d+)\b|\b(\d+) (?:(?:st|nd|rd|th|er|e) )?(?:{LEVEL_WORD}|og|f)\b"
)
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """Lower-case words without accents: "A-Türen_01" gives "a turen 01"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", bare))


def room_kind(*texts: str) -> str:
    """The kind named by the first text that names one."""
    return next(filter(None, map(_kind_of, texts)), "")


@lru_cache(maxsize=4096)
def _kind_of(text: str) -> str:
    words = plain_words(text)
    found = [kind for kind, pattern in ROOM_KINDS.items() if re.search(rf"\b({pattern})\b", words)]
    if found[:2] == ["lift", "lobby"]:
        return "lobby"
    if OCCUPIED.search(words):
        found = [kind for kind in found if kind not in INCIDENTAL]
    return found[0] if found else ""


def no_room(text: str) -> str:
    """ "outdoor" or "void", if that is all that the text says."""
    words = re.sub(r"\b(\d+|[a-z]|area)\b", "", plain_words(text)).split()
    whole = " ".join(words)
    found = (kind for kind, word in NO_ROOM.items() if re.fullmatch(f"(({word}) ?)+", whole))
    return next(found, "")


def category_kind(category: str) -> str:
    """A category or a layer can say that an outline is no room, which a room's name cannot."""
    return no_room(category) or room_kind(category)


def restriction_in(*texts: str) -> str:
    """Why a door with this name or category is no way in for visitors, if it is not."""
    for words in map(plain_words, texts):
        for restriction, pattern in RESTRICTED.items():
            both_ways = restriction == EXIT_ONLY and room_kind(words) == "entrance"
            if re.search(rf"\b({pattern})\b", words) and not both_ways:
                return restriction
    return ""


@lru_cache(maxsize=4096)
def part_of(text: str) -> str:
    """What a layer or category holds: a key of PARTS, "rooms", or "" if its name does not say."""
    # The layers of a referenced drawing are called "file|layer", or "file$0$layer" once bound.
    text = re.split(r"\$\d+\$|\|", text)[-1]
    words = plain_words(text)
    if ROOMS_LAYER.match(_without_level(text)):
        return "rooms"
    # "Furniture store" is a room, and "A-FURN-STORE" is its furniture.
    if " " in text and (OCCUPIED.search(words) or ROOM_NOUN.search(words)):
        return ""
    words = re.sub(r"\b(in|out)doors?\b|\w*(struk|tek|na|fix)tur\b", "", words)
    found = [part for part, pattern in PARTS.items() if re.search(rf"\b({pattern})\b", words)]
    return "door" if found[:2] == ["window", "door"] else next(iter(found), "")


def _level_words(text: str) -> str:
    words = plain_words(MINUS.sub(" minus ", text))
    for index, ordinal in enumerate(ORDINALS, 1):
        words = re.sub(rf"\b{ordinal}\b", str(index), words)
    return words


def _without_level(text: str) -> str:
    words = _level_words(text)
    for pattern in (LOWER_GROUND, HALF_UP, BELOW, ABOVE, GROUND):
        words = re.sub(rf"(?:{pattern.pattern})(?: floor)?", "", words)
    return " ".join(words.split())


def level_number(value: object) -> float | None:
    """The level meant by 2, "-1", "B1", "Level 3", "2. OG" or "Ground floor"."""
    text = str(value).strip().replace("−", "-")
    bare = re.sub(rf"(?i)^(?:{LEVEL_WORD}|l)\s*", "", re.sub(r"(?i)^b(?=\d+$)", "-", text))
    try:
        number = float(bare.replace(",", "."))
    except ValueError:
        return 0 if text.upper() == "G" else level_named(text)
    return number + 0.0 if math.isfinite(number) and abs(number) <= MAX_LEVEL else None


def level_named(text: str) -> float | None:
    """The level that some words mention, as in "Rooms level 2"."""
    words = _level_words(text)
    if below := BELOW.search(words):
        return -min(int(below[1] or below[2] or below[3] or 1), MAX_LEVEL)
    if LOWER_GROUND.search(words):
        return -1
    half = 0.5 if HALF_UP.search(words) else 0
    if GROUND.search(words):
        return half
    above = ABOVE.search(words)
    return min(int(above[1] or above[2]), MAX_LEVEL) + half if above else half or None


def levels_named(names: Iterable[str], read: Callable = level_named) -> dict[str, float | None]:
    """The levels of one building. Where it has a lower ground floor, its basements lie below."""
    numbers = {name: read(name) for name in names}
    lower = {name for name in numbers if LOWER_GROUND.search(plain_words(name))}
    if lower and any(number == -1 for name, number in numbers.items() if name not in lower):
        for name, number in numbers.items():
            if name not in lower and number is not None and number < 0:
                numbers[name] = number - 1
    return numbers


def clean(value: object) -> str:
    """A name as one line of printable text."""
    text = "" if value is None else unicodedata.normalize("NFC", str(value)[:200])
    return " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())


def slug(text: str) -> str:
    """In many scripts, vowels are marks on a letter, and belong to the word."""
    kept = (sign if unicodedata.category(sign)[0] in "LNM" else " " for sign in text.lower())
    words = (word for word in "".join(kept).split() if any(map(str.isalnum, word)))
    return "-".join(words)[:60].strip("-")
