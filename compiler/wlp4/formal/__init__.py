"""Regular expressions, automata, grammars and parse tables. Private."""
