"""Reads a position from text: degrees in any notation, a map link, an MGRS reference or a Plus code."""

import re
import warnings
from urllib.parse import unquote_plus

Position = tuple[float, float]  # east, then north
LonLatBounds = tuple[float, float, float, float]  # west, south, east, north

_NUMBER = r"\d+(?:[.,]\d+)?"
_SIDE = "north|south|east|west|norte|sur|sul|este|leste|oeste|nord|sud|est|ouest|[nsewol]"
_ANGLE = re.compile(
    rf"(?:(?P<before>{_SIDE})\s*)?(?P<sign>[-+])?\s*(?P<degrees>\d*[.,]?\d+(?:e[-+]\d\d?)?)"
    rf"(?:(?:\s*[°d:]\s*|\s+)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['′’m:]\s*|\s+)(?P<seconds>{_NUMBER})\s*(?:[\"”]|['′’]{{2}})?|\s*['′’])?|\s*°)?"
    rf"\s*(?P<after>{_SIDE})?"
)
_LONGEST_CELL = 120
_LONGEST_LINK = 2000

_LINK = re.compile(r"https?://|www\.|geo:|(maps\.app\.)?goo\.gl/")
_DEGREES = r"-?\d{1,3}(?:\.\d+)?(?![\d.])"
_LAT = f"(?P<lat>{_DEGREES})"
_LON = f"(?P<lon>{_DEGREES})"
# A link's pin comes before the middle of its view.
_IN_LINKS = (
    rf"!3d{_LAT}!4d{_LON}",
    rf"[?&]mlat={_LAT}.*[?&]mlon={_LON}",
    rf"[?&]mlon={_LON}.*[?&]mlat={_LAT}",
    rf"(?:[?&](?:q|query|pin|daddr|destination|coordinate|sp)=(?:loc:|point\.)?|/(?:place|search)/){_LAT}[,_]\s*{_LON}",
    rf"\blat(?:itude)?={_LAT}.*[?&](?:lon|lng|long|longitude)={_LON}",
    rf"\b(?:lon|lng|long|longitude)={_LON}.*[?&]lat(?:itude)?={_LAT}",
    rf"(?:geo:|@|[?&](?:s?ll|cp)=){_LAT}[,~]\s*{_LON}",
    rf"#(?:map=)?[\d.]+/{_LAT}/{_LON}",
)
_LABELLED = re.compile(r"(lat|lon|lng)[a-z]*\.?\s*[:=]?\s*(.+?)[\s,;/]+(?:lat|lon|lng)[a-z]*\.?\s*[:=]?\s*(.+)")
_MGRS = re.compile(r"\d\d?[c-hj-np-x][a-hj-np-z][a-hj-np-v](\d\d){3,5}")  # to 100 m or finer
_PLUS_DIGIT = "[23456789cfghjmpqrvwx]"
_PLUS_CODE = re.compile(rf"(?:https?://plus\.codes/)?((?:{_PLUS_DIGIT}{{2}}){{2,4}}\+{_PLUS_DIGIT}{{2,7}})(?:[\s,].*)?")
_PLUS_PREFIX = 8  # the digits before the + in a full code


def pair_in(text: str, *, lon_first: bool, region: LonLatBounds | None = None) -> Position | None:
    """East, then north, from `typed` text. Whatever shows its own order, such as hemispheres, overrules `lon_first`.

    A short Plus code is completed within `region`.
    """
    text = text[:_LONGEST_LINK]
    if code := _PLUS_CODE.fullmatch(text):
        return _plus_code(code[1], region)
    if is_link(text):
        return _linked(unquote_plus(text))
    if _MGRS.fullmatch(reference := re.sub(r"[\s-]", "", text)):
        return _mgrs(reference)
    if labelled := _LABELLED.fullmatch(text[:_LONGEST_CELL]):
        return _two_angles(f"{labelled[2]};{labelled[3]}", lon_first=labelled[1] != "lat")
    text = text.strip("()[] ")
    if gps := re.fullmatch(r"(-?\d+\.\d+) (-?\d+\.\d+)(?: -?[\d.]+){1,2};?", text):  # with height and accuracy
        text = f"{gps[1]};{gps[2]}"
    return _two_angles(text, lon_first=lon_first)


def is_link(text: str) -> bool:
    """Whether `typed` text holds a web address. It is only ever searched for numbers, and never opened."""
    return bool(_LINK.search(text))


def angle_in(text: str) -> tuple[float, str | None] | None:
    """One coordinate in degrees, and the axis that its hemisphere implies, from `typed` text."""
    found = _ANGLE.fullmatch(text.strip()) if len(text) <= _LONGEST_CELL else None
    if not found or (found["before"] and found["after"]):
        return None
    parts = [found[name].replace(",", ".") for name in ("degrees", "minutes", "seconds") if found[name]]
    if not all(part.isdecimal() for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        return None
    side = found["before"] or found["after"] or " "
    if found["sign"] == "-" and side[0] in "nel":
        return None
    value = sum(float(part) / 60**at for at, part in enumerate(parts))
    value = round(value, 7) if len(parts) > 1 else value
    axis = None if side == " " else "lat" if side[0] in "ns" else "lon"
    return -value if found["sign"] == "-" or side[0] in "swo" else value, axis


def _two_angles(text: str, *, lon_first: bool) -> Position | None:
    for separator in (r"\s*[;/|]\s*", r"\s*,\s+", r"\s+", ",", r"(?<=[ns])"):
        halves = ((text[: cut.start()], text[cut.end() :]) for cut in re.finditer(separator, text[:_LONGEST_CELL]))
        readings = [(one, two) for first, second in halves if (one := angle_in(first)) and (two := angle_in(second))]
        readings = [(one, two) for one, two in readings if one[1] != two[1] or one[1] is None]
        if len(readings) > 1:  # "42 30 N 1 31 E" and the like
            readings = [(one, two) for one, two in readings if one[1] and two[1]]
        if len(readings) == 1:
            (first, first_axis), (second, second_axis) = readings[0]
            if first_axis or second_axis:
                lon_first = first_axis == "lon" or second_axis == "lat"
            return (first, second) if lon_first else (second, first)
    return None


def _linked(address: str) -> Position | None:
    if re.search("/dir/[^?]|/directions", address):  # a route, whose view is centred on neither end
        return None
    if "!3d" not in address and (place := re.search(r"/place/(\d+°[^/]+)", address)):
        return _two_angles(place[1], lon_first=False)
    found = next(filter(None, (re.search(pattern, address) for pattern in _IN_LINKS)), None)
    return found and (float(found["lon"]), float(found["lat"]))


def _mgrs(reference: str) -> Position | None:
    """The middle of a square of the Military Grid Reference System, or of the US National Grid."""
    import mgrs

    try:
        with warnings.catch_warnings(action="error"):  # it only warns of a square outside its band of latitude
            lat, lon = mgrs.MGRS().toLatLon(reference.upper())
    except (mgrs.core.MGRSError, ValueError, Warning):
        return None
    return round(lon, 7), round(lat, 7)


def _plus_code(code: str, region: LonLatBounds | None) -> Position | None:
    """The middle of an Open Location Code's cell. A short code repeats, so the region must hold it only once."""
    import pluscodes

    if missing := _PLUS_PREFIX - code.index("+"):
        if region is None:
            return None
        west, south, east, north = region
        if max(east - west, north - south) > 20 ** (2 - missing / 2):
            return None
        code = pluscodes.Transformer().lenghten(code, ((south + north) / 2, (west + east) / 2))
    if not pluscodes.Validator().is_full(code.upper()):
        return None
    middle = pluscodes.decode(code).center()
    return round(middle.lon, 7), round(middle.lat, 7)
