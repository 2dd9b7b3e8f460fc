"""The derivations that a file gives, one rule to a line, with each fault placed on its line."""

from collections.abc import Sequence

from wlp4.formal.grammar_files.contents import Derivation
from wlp4.formal.grammar_files.source import Line, Source, rule_of
from wlp4.formal.grammars.derivations import (
    DerivationError,
    leftmost,
    next_leftmost_tree,
    tree_from_leftmost,
    tree_from_reversed_rightmost,
)
from wlp4.formal.grammars.grammar import Grammar, Rule, Tree
from wlp4.text.diagnostics import Span


def read_derivation(
    source: Source, grammar: Grammar, lines: Sequence[Line], header: Span
) -> Derivation | None:
    """The one derivation under a `.DERIVATION` header."""
    if not lines:
        source.error("incomplete-derivation", "this derivation has no steps", header)
        return None
    try:
        tree = tree_from_leftmost(grammar, _steps(source, grammar, lines))
    except DerivationError as error:
        _report(source, grammar, lines, error)
        return None
    return _derivation(grammar, tree, lines)


def read_counted_derivations(
    source: Source, grammar: Grammar, lines: Sequence[Line]
) -> tuple[tuple[Derivation, ...], bool]:
    """The derivations after a counted grammar, and whether they are a .cfg-r file's."""
    steps = _steps(source, grammar, lines)
    postorder = not any(line.indent for line in lines) and _is_postorder(grammar, steps)
    derivations = []
    try:
        if postorder:
            tree = tree_from_reversed_rightmost(grammar, steps)
            return (_derivation(grammar, tree, lines),), True
        begin = 0
        while begin < len(steps):
            tree, end = next_leftmost_tree(grammar, steps, begin)
            _check_indentation(source, tree, lines[begin:end])
            derivations.append(_derivation(grammar, tree, lines[begin:end]))
            begin = end
    except DerivationError as error:
        _report(source, grammar, lines, error)
    return tuple(derivations), postorder


def _steps(source: Source, grammar: Grammar, lines: Sequence[Line]) -> list[Rule]:
    for line in lines:
        for word in line.words:
            if word.text in grammar.symbols:
                source.mention(word)
    return [rule_of(line.words) for line in lines]


def _is_postorder(grammar: Grammar, steps: Sequence[Rule]) -> bool:
    """Postorder starts at a leaf. Preorder starts at the root and ends at a leaf."""

    def is_leaf(step: Rule) -> bool:
        return not any(symbol in grammar.rules_of for symbol in step.right)

    if not steps or not is_leaf(steps[0]):
        return False
    return steps[0].left != grammar.start or not is_leaf(steps[-1])


def _check_indentation(source: Source, tree: Tree, lines: Sequence[Line]) -> None:
    depths = (depth for node, depth in tree.walk() if node.children is not None)
    for line, depth in zip(lines, depths, strict=True):
        if line.indent != depth:
            message = f"indent one space for each level: {depth} here, not {line.indent}"
            source.warn("wrong-indentation", message, line.span)
            return


def _derivation(grammar: Grammar, tree: Tree, lines: Sequence[Line]) -> Derivation:
    rules = tuple(grammar.number_of[rule] for rule in leftmost(tree))
    span = Span(lines[0].span.start, lines[-1].span.end)
    return Derivation(rules, tree, tuple(tree.leaves()), span)


def _report(
    source: Source, grammar: Grammar, lines: Sequence[Line], error: DerivationError
) -> None:
    if error.step == len(lines):
        source.error("incomplete-derivation", str(error), lines[-1].span)
    elif rule_of((line := lines[error.step]).words) in grammar.number_of:
        source.error("step-does-not-apply", str(error), line.span)
    else:
        source.error("not-a-rule", f"{line} is not a rule of the grammar", line.span)
