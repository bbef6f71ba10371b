"""A user's file as bytes, so that no reader needs its path."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Self

from solver.errors import InputError, naming
from solver.files import archives, limits
from solver.files.disk import read_bytes

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True, eq=False)
class Source:
    name: str  # only ever shown
    content: bytes = field(repr=False)
    parts: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # the rest of a Shapefile, by ending
    most_features: limits.Limit = limits.FEATURES  # in one of its GIS layers
    most_rows: limits.Limit = limits.ROWS  # in the sheet that is read

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """A Shapefile brings the files beside it that share its name."""
        path = Path(path)
        parts = {}
        content = read_bytes(path)
        if path.suffix.lower() == ".shp":
            for ending in SHAPEFILE_PARTS:
                for part in filter(Path.is_file, map(path.with_suffix, (ending, ending.upper()))):
                    parts[ending] = read_bytes(part)
        return cls(str(path), content, parts)

    @classmethod
    def gather(cls, files: Mapping[str, bytes]) -> list[Self]:
        """Files by name, with each Shapefile's parts put together."""
        by_lower = {name.lower(): content for name, content in files.items()}
        sources = []
        for name, content in files.items():
            stem = name.lower()[:-4]
            ending = name.lower()[-4:]
            if ending == ".shp":
                parts = {part: by_lower[stem + part] for part in SHAPEFILE_PARTS if stem + part in by_lower}
                sources.append(cls(name, content, parts))
            elif ending not in SHAPEFILE_PARTS or stem + ".shp" not in by_lower:
                sources.append(cls(name, content))
        return sources

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name.replace("\\", "/")).stem

    @property
    def ending(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def opening(self) -> bytes:
        """Its first characters, as ASCII in any Unicode encoding, past any mark and blanks."""
        return self.content[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")

    def damaged(self, what: str) -> InputError:
        return InputError(f"{self.name}: the {what} is damaged or cut short. Get or save it again.")

    def unpacked(self) -> dict[str, bytes]:
        """A zip archive's files, in memory. Their names are never used as paths."""
        with naming(self.name):
            return archives.unpacked(self.content)
