"""Code and prose for a pop-up. The user's text stays text in Markdown."""

import re

from lsprotocol import types

_MARKDOWN_SYNTAX = re.compile(r"[\\`*_{}\[\]<>#+\-=!|~&$]|(?<=\d)[.)](?=\s|$)")
_NO_BREAK_SPACE = "\u00a0"


def markup(code: str, note: str, markdown: bool, language_id: str = "wlp4") -> types.MarkupContent:
    if not markdown:
        return types.MarkupContent(types.MarkupKind.PlainText, f"{code}\n\n{note}".rstrip())
    fence = "```" + max(re.findall("`+", code), key=len, default="")
    prose = "  \n".join(map(_literal, note.split("\n")))
    value = f"{fence}{language_id}\n{code}\n{fence}\n\n{prose}"
    return types.MarkupContent(types.MarkupKind.Markdown, value.rstrip())


def _literal(line: str) -> str:
    words = line.lstrip()
    indent = _NO_BREAK_SPACE * (len(line) - len(words))  # Plain spaces could start a code block.
    return indent + _MARKDOWN_SYNTAX.sub(r"\\\g<0>", words)
