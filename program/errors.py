"""The root of every refusal."""


class Refused(Exception):
    """The rule does not allow a well-formed request. The message is fit to show its maker."""
