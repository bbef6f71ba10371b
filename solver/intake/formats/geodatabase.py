"""Reads the layers of an Esri file geodatabase, from the files of its zipped folder.

GDAL gets one table at a time, as a lone copy. It never sees the geodatabase's XML, which may name other files.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from xml.etree.ElementTree import Element

from solver.errors import InputError
from solver.files import limits
from solver.intake.formats.gis import read_gis
from solver.intake.formats.markup import parse_xml
from solver.intake.source import Source
from solver.intake.table import InputTable, text_of, with_codes_spelt

_CATALOGUE = 1  # the number of the table that lists the others
_VERSIONS = (b"\x03\0\0\0", b"\x04\0\0\0")  # a table's first bytes, which no other driver takes
_NO_LAYER = re.compile(r"GDB_|fras_|.*__ATTACH$", re.IGNORECASE)


def geodatabase_layers(source: Source, files: Mapping[str, bytes], folder: str) -> dict[str, Callable[[], InputTable]]:
    """A reader for each layer, by name. `folder` starts the names of the geodatabase's own `files`."""

    def stored(number: int, most_features: limits.Limit = limits.FEATURES) -> InputTable:
        content, index = (files.get(f"{folder}a{number:08x}.{end}", b"") for end in ("gdbtable", "gdbtablx"))
        if not content.startswith(_VERSIONS) or not index:
            raise InputError(f"{source.name}: a table of the geodatabase is missing or compressed. Export it again.")
        return read_gis(Source(source.name, content, {".gdbtablx": index}, most_features), "gdbtable", None)

    def read(name: str) -> InputTable:
        table = stored(numbers[name], source.most_features)
        if "GDB_Items" not in numbers:
            return table
        return with_codes_spelt(table, _domains(source, stored(numbers["GDB_Items"]), name))

    catalogue = stored(_CATALOGUE, limits.MEMBERS)
    numbers = {text_of(row.cells.get("Name")): at for row, at in zip(catalogue.rows, catalogue.row_ids, strict=True)}
    return {name: partial(read, name) for name in numbers if not _NO_LAYER.match(name)}


def _domains(source: Source, items: InputTable, layer: str) -> dict[str, dict[str, str]]:
    """For each of a layer's fields with a coded-value domain, the words that its codes stand for."""
    definitions = {text_of(row.cells.get("Name")): text_of(row.cells.get("Definition")) for row in items.rows}

    def defined(name: str | None, tag: str) -> list[Element]:
        with suppress(InputError):  # codes then stay codes, and are named as unknown words
            return list(parse_xml(replace(source, content=definitions.get(name or "", "").encode()))[0].iter(tag))
        return []

    return {
        field.findtext("Name", ""): {
            value.findtext("Code", ""): value.findtext("Name", "") for value in defined(domain, "CodedValue")
        }
        for field in defined(layer, "GPFieldInfoEx")
        if (domain := field.findtext("DomainName"))
    }
