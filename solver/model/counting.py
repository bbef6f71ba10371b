"""Numbers and counts in words."""

_PLURALS = {"community": "communities", "person": "people"}


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def counted(value: float, one: str, many: str | None = None) -> str:
    return f"{number(value)} {one if value == 1 else many or _PLURALS.get(one, one + 's')}"
