"""Settings, URLs and the hgats command: it wires the apps together and decides nothing."""
