"""Each owner's part of a representative's accounts."""
