"""One module for each hgats command, with `add_arguments` and `run`."""
