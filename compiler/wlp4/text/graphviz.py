"""Text inside the quotes of Graphviz's DOT language."""

from wlp4.text.controls import spell_out_controls


def escaped(text: str) -> str:
    """Graphviz shows it as it is, and control characters as Python's escapes."""
    return spell_out_controls(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
