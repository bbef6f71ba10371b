"""Numbers and counts in words."""

_PLURALS = {"community": "communities", "person": "people"}


def number(value: float) -> str:
    """A number for people to read: whole from 100 up, else to three digits."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def counted(value: float, one: str, many: str | None = None) -> str:
    """A number with its noun, such as "1 site" or "3 communities"."""
    return f"{number(value)} {one if value == 1 else many or _PLURALS.get(one, one + 's')}"
