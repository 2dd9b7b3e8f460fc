"""The Language Server Protocol, on pygls. Private."""
