"""The MIPS machine, and running programs on it. Private."""
