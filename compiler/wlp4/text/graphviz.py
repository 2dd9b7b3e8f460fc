"""Text in Graphviz's DOT language."""

from wlp4.text.controls import spell_out_controls

FONT = "Courier"
"""Graphviz knows this font's widths even where it sees no fonts, as in WebAssembly."""


def escaped(text: str) -> str:
    """Graphviz shows it as it is, and control characters as Python's escapes."""
    return spell_out_controls(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
