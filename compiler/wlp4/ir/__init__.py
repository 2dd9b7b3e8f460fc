"""Target-neutral three-address code. Private."""
