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
    """A file to import: its name, which is only a label, and its content."""

    name: str  # only ever shown
    content: bytes = field(repr=False)
    parts: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # the rest of a Shapefile, by ending
    most_features: limits.Limit = limits.FEATURES  # in one of its GIS layers
    most_rows: limits.Limit = limits.ROWS  # in the sheet that is read

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """Reads a file from disk. A Shapefile brings the files beside it that share its name."""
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
        """The file's name without its folder and ending."""
        return PurePosixPath(self.name.replace("\\", "/")).stem

    @property
    def ending(self) -> str:
        """The file's ending in lower case, with its dot."""
        return PurePosixPath(self.name).suffix.lower()

    @property
    def opening(self) -> bytes:
        """Its first characters, as ASCII in any Unicode encoding, past any mark and blanks."""
        return self.content[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")

    def damaged(self, what: str) -> InputError:
        """The error for a file that cannot be parsed. `what` names its format."""
        return InputError(f"{self.name}: the {what} is damaged or cut short. Get or save it again.")

    def unpacked(self) -> dict[str, bytes]:
        """A zip archive's files, in memory. Their names are never used as paths."""
        with naming(self.name):
            return archives.unpacked(self.content)
