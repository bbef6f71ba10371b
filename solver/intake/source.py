"""A user's file as bytes, so that no reader needs its path."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Self

from solver.model.errors import InputError
from solver.model.files import read_bytes

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
LARGEST_UNPACKED = 2**30
MOST_MEMBERS = 10_000


@dataclass(frozen=True, eq=False)
class Source:
    name: str  # only ever shown
    content: bytes = field(repr=False)
    parts: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # the rest of a Shapefile, by ending

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """A Shapefile brings the files beside it that share its name."""
        path, parts = Path(path), {}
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
            stem, ending = name.lower()[:-4], name.lower()[-4:]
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

    def damaged(self, what: str) -> InputError:
        return InputError(f"{self.name}: the {what} is damaged or cut short. Get or save it again.")

    def unpacked(self) -> dict[str, bytes]:
        """A zip archive's files, in memory. Their names are never used as paths."""
        try:
            with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
                members = [member for member in archive.infolist() if not _is_litter(member.filename)]
                fits = len(members) <= MOST_MEMBERS and sum(one.file_size for one in members) <= LARGEST_UNPACKED
                locked = any(member.flag_bits & 1 for member in members)
                if fits and not locked:
                    # Asking for the stated size keeps a member that lies about it from filling the memory.
                    return {one.filename: archive.open(one).read(one.file_size + 1) for one in members}
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError):
            raise self.damaged("archive") from None
        if locked:
            raise InputError(f"{self.name}: the archive has a password. Unpack it, and import the file inside.")
        raise InputError(
            f"{self.name}: it unpacks to more than 1 GB or {MOST_MEMBERS:,} files. Import only the layer that you need."
        )


def _is_litter(name: str) -> bool:
    return name.endswith("/") or "__MACOSX" in name or PurePosixPath(name).name.startswith(".")
