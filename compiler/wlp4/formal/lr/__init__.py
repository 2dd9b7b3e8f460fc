"""LR(0), SLR(1), LALR(1) and canonical LR(1): item-set machines, tables and the parser."""
