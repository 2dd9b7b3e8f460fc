"""The passes of the optimiser, one to a file. Each edits a module in place."""
