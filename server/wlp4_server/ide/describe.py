"""Declarations, their comments and other source, as a reader is shown them."""

import re

from wlp4.semantics.document import Located
from wlp4.syntax.tree import Procedure, Variable
from wlp4.text.buffer import Buffer

_LONGEST_EXCERPT = 60
_BLANK = re.compile(r"\s*")


def declaration(variable: Variable, dialect: str) -> str:
    return f"{variable.type.spelled(dialect)} {variable.name.text}".rstrip()


def signature(procedure: Procedure, dialect: str) -> str:
    parameters = ", ".join(declaration(parameter, dialect) for parameter in procedure.parameters)
    return f"{dialect} {procedure.name.text}({parameters})"


def comment_above(buffer: Buffer, located: Located) -> str:
    """The `//` lines directly above a procedure, without their slashes."""
    start = located.base + located.procedure.first.start
    line = buffer.line_of(start)
    if not _BLANK.fullmatch(buffer.text, buffer.line_start(line), start):
        return ""  # It shares its line with earlier code, and the comment is about that.
    lines = []
    for above in range(line - 1, -1, -1):
        text = buffer.line_text(above).removeprefix("\ufeff").strip()
        if not text.startswith("//"):
            break
        lines.append(text.lstrip("/").removeprefix(" "))
    return "\n".join(reversed(lines)).strip("\n")


def excerpt(source: str) -> str:
    """`source` on one short line, without its comments."""
    line = " ".join(re.sub(r"//[^\r\n]*", "", source).split())
    return line if len(line) <= _LONGEST_EXCERPT else line[: _LONGEST_EXCERPT - 3] + "..."
