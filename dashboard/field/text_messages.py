"""An order in 160 characters, for a text message or a radio."""

import unicodedata
from string import ascii_letters, digits

from dashboard.field.shift_orders import FieldOrder, ShiftOrders

LONGEST = 160

# GSM 03.38's basic set. One character beyond it cuts a text message to 70, or counts double.
GSM_CHARACTERS = frozenset(ascii_letters + digits + " @£$¥èéùìòÇØøÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ!\"#¤%&'()*+,-./:;<=>?¡ÄÖÑÜ§¿äöñüà")
_STAND_INS = str.maketrans("’‘“”«»–—›[]{}|\\~", '\'\'""""-->()()//-') | {ord("œ"): "oe", ord("Œ"): "OE"}


def text_message(orders: ShiftOrders, order: FieldOrder) -> str:
    """Its label, task and times, whatever else fits, and its position. A long task is cut, but keeps its numbers."""
    position = orders.position(order)
    place = f" {position[1]:.5f},{position[0]:.5f}" if position else ""
    room = LONGEST - len(place)
    ending = _plain(f". {orders.times(order)}")
    task = _plain(f"{order.label} {orders.title(order)}")
    if len(task) + len(ending) > room:
        tags = dict.fromkeys(orders.tags[site] for site in (order.sites[0], order.sites[-1]))
        ending = f".. ({'-'.join(tags)}){ending}"
        task = task[: max(len(order.label), room - len(ending))].rstrip()
    message = task + ending
    for extra in map(_plain, (order.work.directions.words if order.work else "", orders.purpose(order))):
        if extra and len(message) + 1 + len(extra) <= room:
            message += f" {extra}"
    return message[:room] + place


def _plain(text: str) -> str:
    """With the accents dropped that text messages lack. Another script stays, since a name must be read."""
    return "".join(map(_plain_character, " ".join(text.translate(_STAND_INS).split())))


def _plain_character(character: str) -> str:
    bare = "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))
    return bare if character not in GSM_CHARACTERS and bare and GSM_CHARACTERS.issuperset(bare) else character
