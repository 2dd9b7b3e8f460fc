"""`wlp4 run` and `wlp4 emu`: a program in the emulator."""
