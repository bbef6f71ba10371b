"""Where the pages and the bundled data lie: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
STATIC = _PACKAGE / "static"  # the style sheet and the logo


def data_folder() -> Path:
    """The folder of the example scenarios and their roads."""
    return _folder("data")


def pages_folder() -> Path:
    """The folder of the pages' scripts."""
    return _folder("pages")


def _folder(name: str) -> Path:
    bundled = _PACKAGE / "bundled" / name
    return bundled if bundled.is_dir() else _PACKAGE.parent / name
