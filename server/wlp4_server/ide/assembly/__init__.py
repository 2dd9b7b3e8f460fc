"""Editor features for CS 241 MIPS assembly. Private."""
