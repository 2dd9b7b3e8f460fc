"""Editor features for automata and grammars. Only `readings` and its imports load `formal/`."""
