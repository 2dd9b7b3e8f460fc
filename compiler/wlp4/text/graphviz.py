"""Text inside the quotes of Graphviz's DOT language."""


def escaped(text: str) -> str:
    """Graphviz shows it as it is, and control characters as Python's escapes."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
