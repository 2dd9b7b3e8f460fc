"""Which blocks are open at a place, and which variables are declared by then."""

from dataclasses import dataclass, field

from wlp4.syntax.tokens import ID, Token
from wlp4.syntax.tree import Type, Variable
from wlp4_server.ide.phrase import STATEMENT_KEYWORDS, Place

_BODY = "body"


@dataclass(slots=True)
class Scope:
    blocks: list[str] = field(default_factory=list)
    """The keyword before each open block, the procedure's own body first."""
    variables: dict[str, Variable] = field(default_factory=dict)
    may_declare: bool = True
    has_returned: bool = False
    just_closed: str = ""
    """The keyword of the block whose `}` is the last token."""


def scope_at(place: Place) -> Scope:
    scope, keyword = Scope(), ""
    tokens = place.tokens[: place.passed]
    is_declaration = False
    for index, token in enumerate(tokens):
        kind = token.kind
        scope.just_closed = ""
        if kind == "int" and (variable := _declared(tokens[index : index + 3])):
            scope.variables.setdefault(variable.name.text, variable)
            is_declaration = True
        elif kind in STATEMENT_KEYWORDS:
            keyword, scope.may_declare = kind, False
            scope.has_returned |= kind == "return" and len(scope.blocks) == 1
        elif kind == ";":
            scope.may_declare &= is_declaration or not scope.blocks
            keyword, is_declaration = "", False
        elif kind == "{":
            scope.blocks.append(keyword if scope.blocks else _BODY)
            keyword, is_declaration = "", False
        elif kind == "}" and len(scope.blocks) > 1:
            scope.just_closed = scope.blocks.pop()
        elif kind == "}" and not _body_goes_on(scope, place, index):
            scope = Scope()
    return scope


def _declared(tokens: list[Token]) -> Variable | None:
    match [token.kind for token in tokens[1:]]:
        case ["*", kind] if kind == ID:
            return Variable(tokens[0], tokens[2], Type.POINTER)
        case [kind, *rest] if kind == ID and rest != ["("]:
            return Variable(tokens[0], tokens[1], Type.INT)
    return None


def _body_goes_on(scope: Scope, place: Place, brace: int) -> bool:
    """A `}` too many does not end a procedure whose `return` is still to come."""
    if scope.has_returned or not scope.blocks:
        return False
    for index in range(brace + 1, len(place.tokens)):
        if place.tokens[index].kind in ("return", "int"):
            return place.tokens[index].kind == "return"
        if place.tokens[index].kind == "}":
            return True
    return False
