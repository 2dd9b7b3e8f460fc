"""Showing characters that a terminal or a viewer would obey, or hide."""


def spell_out_controls(text: str) -> str:
    """Each becomes its escape in Python, such as `\\n` or `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
