"""`wlp4 dfa`: automata."""
