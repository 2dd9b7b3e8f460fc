"""What to say about a name that is not declared. Each is reported once in a procedure."""

from collections.abc import Collection, Sequence

from wlp4.syntax.tree import Call, Name, Node
from wlp4.text.diagnostics import Diagnostic, Edit, Fix, Related, quoted
from wlp4.text.spelling import closest

# Names that C has and WLP4 lacks, with their code and their WLP4 spelling.
_C_CONSTANTS = {
    "nullptr": ("nullptr", "NULL"),
    "true": ("boolean", "1"),
    "false": ("boolean", "0"),
    "EOF": ("c-library", "(0 - 1)"),
    "INT_MAX": ("c-library", "2147483647"),
    "INT_MIN": ("c-library", "(0 - 2147483647 - 1)"),
}
_C_LIBRARY = {
    "printf": "print a number with `println(n)` and a character with `putchar(c)`",
    "print": "write `println(n);`",
    "puts": "print each character with `putchar(c)`",
    "scanf": "read each character with `getchar()`",
    "malloc": "write `new int[n]`",
    "calloc": "write `new int[n]`, then set each element",
    "free": "write `delete [] p;`",
}
_MOST_OTHER_USES = 5
# Suggesting takes time for each name known, and is done again after each edit.
_MOST_NAMES_SEARCHED = 500


def variable(uses: Sequence[Name], variables: Collection[str], is_procedure: bool) -> Diagnostic:
    name = uses[0].first.text
    if is_procedure:
        message = (
            f"{quoted(name)} is a procedure, not a variable; to call it, write `(...)` after it"
        )
        return _at_first(uses, "procedure-as-value", message)
    if name in _C_CONSTANTS:
        code, spelling = _C_CONSTANTS[name]
        message = f"WLP4 has no `{name}`; write `{spelling}`"
        return _at_first(uses, code, message, _respell(uses, spelling, safe=True))
    message = f"{quoted(name)} is not declared"
    advice = "declare it at the top of the procedure"
    return _misspelt(uses, "undeclared-variable", message, advice, [*variables, "NULL"])


def procedure(calls: Sequence[Call], procedures: Collection[str]) -> Diagnostic:
    name = calls[0].first.text
    if name in _C_LIBRARY:
        return _at_first(calls, "c-library", f"WLP4 has no `{name}`; {_C_LIBRARY[name]}")
    message = f"there is no procedure named {quoted(name)}"
    advice = "define it above this one"
    return _misspelt(calls, "undeclared-procedure", message, advice, [*procedures, "getchar"])


def _misspelt(
    uses: Sequence[Node], code: str, message: str, advice: str, known: Collection[str]
) -> Diagnostic:
    name = uses[0].first.text
    if not (name.isascii() and name.isalnum()):
        code, advice = "invalid-name", "a name can have only the letters A to Z and digits"
    meant = closest(name, known) if len(known) <= _MOST_NAMES_SEARCHED else None
    if meant is None:
        return _at_first(uses, code, f"{message}; {advice}")
    fix = _respell(uses, meant, safe=False)
    return _at_first(uses, code, f"{message}; did you mean {quoted(meant)}?", fix)


def _respell(uses: Sequence[Node], spelling: str, safe: bool) -> Fix:
    edits = tuple(Edit(use.first.span, spelling) for use in uses)
    return Fix(f"Replace {quoted(uses[0].first.text)} with {quoted(spelling)}", edits, safe)


def _at_first(uses: Sequence[Node], code: str, message: str, *fixes: Fix) -> Diagnostic:
    others = tuple(Related(use.first.span, "also used here") for use in uses[1:][:_MOST_OTHER_USES])
    return Diagnostic(code, message, uses[0].first.span, related=others, fixes=fixes)
