"""Context-free grammars: their sets, transformations, derivations and LL(1) parsing."""
