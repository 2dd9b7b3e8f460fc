"""Automata, item-set machines and parse trees as Graphviz pictures."""
