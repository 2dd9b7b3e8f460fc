"""The WLP4 language server. Private."""

__version__ = "0.1.0"
