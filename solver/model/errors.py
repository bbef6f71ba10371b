"""The errors that users see. Their messages are plain text, fit to show as they are."""


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the place and the cure."""


class BrokenRuleError(ValueError):
    """A plan does not keep the rules of its scenario."""

    def __init__(self, *rules: str) -> None:
        super().__init__("\n".join(rules))
        self.rules = rules
