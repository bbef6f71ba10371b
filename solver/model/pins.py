"""The headings of a site's pins in tables and layers."""

from collections.abc import Mapping
from types import MappingProxyType

# A column called plain "crew" says who reported a site, or whom a plan sends there. It must never become a pin.
PIN_COLUMNS: Mapping[str, str] = MappingProxyType({"crew": "pinned_crew", "turn": "pinned_turn"})
