"""The WLP4 language server. Private."""
