"""Hot MIPS code as WebAssembly. Private."""
