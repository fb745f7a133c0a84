"""The characters that users' text may not have, however it arrives."""

import unicodedata

_DIRECTION_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def hidden_character(text: str, allowed: str = "") -> str | None:
    """Such as U+202E: one that breaks a line, changes how others are shown, or can't be stored."""
    for character in sorted(set(text) - set(allowed)):
        if (
            unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
            or unicodedata.bidirectional(character) in _DIRECTION_CONTROLS
        ):
            return f"U+{ord(character):04X}"
    return None
