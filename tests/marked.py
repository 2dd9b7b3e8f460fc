"""Programs with their expected errors marked: «text» is an error's exact range."""

import re

from wlp4.semantics.document import Document


def in_wain(body, before=""):
    """`body` in a program that has `int a`, `int b` and `int* p`."""
    return f"{before}int wain(int a, int b) {{\n  int* p = NULL;\n  {body}\n  return a;\n}}\n"


def errors_of(text):
    return [each for each in Document(text).diagnostics() if each.severity == "error"]


def check_errors(marked, *codes):
    """The errors are exactly the marked ranges, with these codes. Gives them."""
    text = re.sub("[«»]", "", marked)
    errors = errors_of(text)
    marks = sorted(
        [(e.span.start, 0, "«") for e in errors] + [(e.span.end, 1, "»") for e in errors]
    )
    for offset, _, mark in reversed(marks):
        text = text[:offset] + mark + text[offset:]
    assert (text, [error.code for error in errors]) == (marked, list(codes))
    return errors
