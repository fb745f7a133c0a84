"""Forms that are too large to stand beside their views."""
