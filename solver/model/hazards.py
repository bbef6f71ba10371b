"""The outlines of imported hazards. They are only drawn: the sites say what is closed."""

from typing import Annotated

from pydantic import Field

from solver.model.record import Latitude, Longitude, Record, Text

Line = Annotated[tuple[tuple[Longitude, Latitude], ...], Field(min_length=2)]


class HazardLayer(Record):
    """The thinned shapes of one hazard map, in lon and lat. An area is its outer ring, and then its holes."""

    name: Text = ""
    areas: tuple[tuple[Line, ...], ...] = ()
    lines: tuple[Line, ...] = ()
