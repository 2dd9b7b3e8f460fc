"""Signature help: the innermost call that is open at the cursor."""

from typing import NamedTuple

from wlp4.semantics.document import Document
from wlp4.syntax.tokens import ID, Token
from wlp4_server.ide.built_ins import BUILT_INS
from wlp4_server.ide.describe import comment_above, declaration, signature
from wlp4_server.ide.phrase import Place, open_brackets, phrase_before, place_at
from wlp4_server.ide.scope import scope_at


class SignatureHelp(NamedTuple):
    label: str
    parameters: list[str]
    """Each as it stands in the label."""
    active: int
    """The argument that the cursor is in. It is past the parameters if there are too many."""
    documentation: str


def signature_help(document: Document, offset: int) -> SignatureHelp | None:
    place = place_at(document, offset)
    if place is None:
        return None
    phrase = phrase_before(place)
    for bracket in reversed(open_brackets(phrase)):
        index = bracket.opening
        if index == 0 or phrase[index].kind != "(":
            continue
        name = phrase[index - 1]
        if name.kind == ID or name.kind in BUILT_INS:
            is_header = index > 1 and phrase[index - 2].kind == "int"
            return None if is_header else _describe(document, place, name, len(bracket.commas))
    return None


def _describe(document: Document, place: Place, name: Token, active: int) -> SignatureHelp | None:
    dialect = document.dialect
    if built_in := BUILT_INS.get(name.kind):
        label, parameters = built_in.signature(dialect), built_in.declarations(dialect)
        return SignatureHelp(label, parameters, active, built_in.documentation)
    callee = document.find_procedure(name.text)
    if callee is None or name.text in scope_at(place).variables:
        return None
    parameters = [declaration(each, dialect) for each in callee.procedure.parameters]
    comment = comment_above(document.buffer, callee)
    return SignatureHelp(signature(callee.procedure, dialect), parameters, active, comment)
