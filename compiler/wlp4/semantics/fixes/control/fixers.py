"""The fixer for each habit of control flow."""

from collections.abc import Callable, Iterator

from wlp4.semantics.fixes.control import blocks, returns, statements
from wlp4.semantics.fixes.control.lines import UnfixableError
from wlp4.semantics.fixes.control.rewrite import Rewrite
from wlp4.semantics.fixes.site import Fixer, Site
from wlp4.syntax.tree import Node
from wlp4.text.diagnostics import Edit, Fix


def _fixer(title: str, edits_for: Callable[[Rewrite, Node], list[Edit]]) -> Fixer:
    def fixes(site: Site) -> Iterator[Fix]:
        if site.procedure is None or site.node is None:
            return
        rewrite = Rewrite(site)
        try:
            edits = edits_for(rewrite, site.node)
        except UnfixableError:
            return
        named = title.format(int=site.document.dialect)
        yield Fix(named, (*rewrite.declarations(), *edits), safe=True)

    return fixes


FIXERS: dict[str, Fixer] = {
    "assignment-as-value": _fixer("Assign in a statement of its own", statements.spell_out),
    "bare-block": _fixer("Remove the braces", blocks.remove_braces),
    "break-continue": _fixer("Rewrite the loop without jumps", statements.remove_jumps),
    "call-statement": _fixer("Assign the result to a variable", statements.spell_out),
    "comparison-as-value": _fixer("Compute it with `if` and `else`", statements.spell_out),
    "compound-assignment": _fixer("Write the assignment out", statements.spell_out),
    "conditional-operator": _fixer("Choose with `if` and `else`", statements.spell_out),
    "do-loop": _fixer("Rewrite as a `while` loop", statements.spell_out),
    "early-return": _fixer("Return once, at the end", returns.return_once),
    "else-if": _fixer("Put the `if` inside `else {{ }}`", blocks.add_braces),
    "for-loop": _fixer("Rewrite as a `while` loop", statements.spell_out),
    "increment": _fixer("Write the assignment out", statements.spell_out),
    "logical-operator": _fixer("Test one comparison at a time", statements.spell_out),
    "missing-braces": _fixer("Add braces", blocks.add_braces),
    "missing-else": _fixer("Add `else {{}}`", blocks.add_else),
    "missing-return": _fixer("Add `return 0;`", returns.add_return),
    "switch": _fixer("Rewrite with `if` and `else`", statements.spell_out),
    "void-procedure": _fixer("Declare it `{int}` and return 0", returns.return_integer),
}
