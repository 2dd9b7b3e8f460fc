"""`wlp4 grammar`: grammars, their tables and their parsers."""
