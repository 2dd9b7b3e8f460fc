"""Reading and writing grammar files: .cfg, .cfg-r, .lr1, .slr1 and the textbook notation."""
