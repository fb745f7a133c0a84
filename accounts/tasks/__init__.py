"""Jobs, dated actions and chores."""
