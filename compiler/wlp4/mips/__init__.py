"""The instruction set, the assembler, MERL, the linker and the loader. Private."""
