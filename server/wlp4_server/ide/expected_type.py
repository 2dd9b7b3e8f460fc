"""The type that the next operand of an unfinished statement most likely has."""

from wlp4.semantics.checker import count_errors
from wlp4.semantics.document import Document
from wlp4.syntax.parser import NestingError, ParseError, Parser
from wlp4.syntax.tokens import COMPARISONS, END, ID, OPERAND_ENDS, Token
from wlp4.syntax.tree import Type, Variable
from wlp4_server.ide.phrase import Bracket, open_brackets

_SAME_ON_BOTH_SIDES = COMPARISONS | {"="}


def expected_type(document: Document, phrase: list[Token], variables: dict[str, Variable]) -> Type:
    """UNKNOWN where either would do."""
    # The brackets around the cursor, from the inside out, until one of them decides.
    end = len(phrase)
    for bracket in reversed(open_brackets(phrase)):
        wanted = _wanted_by_operator(phrase[bracket.item_start : end], variables)
        if wanted := wanted or _wanted_by_bracket(document, phrase, bracket):
            return wanted
        end = bracket.opening
    if wanted := _wanted_by_operator(phrase[:end], variables):
        return wanted
    first = phrase[0].kind if end else ""
    return {"return": Type.INT, "delete": Type.POINTER}.get(first, Type.UNKNOWN)


def _wanted_by_operator(item: list[Token], variables: dict[str, Variable]) -> Type | None:
    if not item:
        return None
    operator = item[-1].kind
    if operator == "*":
        is_product = len(item) > 1 and item[-2].kind in OPERAND_ENDS
        after_delete = [token.kind for token in item[-4:-1]] == ["delete", "[", "]"]
        return Type.INT if is_product and not after_delete else Type.POINTER
    if operator in ("&", "/", "%"):
        return Type.INT
    split = next((i for i, token in enumerate(item) if token.kind in _SAME_ON_BOTH_SIDES), -1)
    if operator in ("+", "-"):
        left = _type_of(item[split + 1 : -1], variables)
        if (operator, left) in (("+", Type.POINTER), ("-", Type.INT)):
            return Type.INT
        if left is Type.POINTER and split >= 0:  # `p - q` is an int, and `p - n` a pointer.
            whole = _type_of(item[:split], variables)
            return Type.POINTER if whole is Type.INT else Type.INT
    return _type_of(item[:split], variables) if split >= 0 else None


def _wanted_by_bracket(document: Document, phrase: list[Token], bracket: Bracket) -> Type | None:
    if bracket.opening == 0:
        return None
    before = phrase[bracket.opening - 1]
    if phrase[bracket.opening].kind == "[" or before.kind in ("println", "putchar"):
        return Type.INT
    if before.kind != ID:
        return None
    callee = document.find_procedure(before.text)
    parameters = callee.procedure.parameters[len(bracket.commas) :] if callee else []
    return parameters[0].type if parameters else Type.UNKNOWN


def _type_of(tokens: list[Token], variables: dict[str, Variable]) -> Type:
    try:
        expression = Parser([*tokens, Token(END, "", 0)], {}).expression()
    except (ParseError, NestingError):
        return Type.UNKNOWN
    count_errors(variables, [expression])  # This fills in its type.
    return expression.type
