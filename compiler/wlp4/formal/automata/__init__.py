"""Regular expressions, finite automata, scanning, and the `.dfa` files."""
