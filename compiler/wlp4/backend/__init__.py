"""IR to MIPS, and the runtime. Private."""
