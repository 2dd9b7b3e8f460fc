"""Checking the derivations that a file gives, one rule to a line."""

from collections.abc import Sequence

from wlp4.formal.grammar_files.contents import Derivation
from wlp4.formal.grammar_files.source import Line, Source, rule_of
from wlp4.formal.grammars.grammar import Grammar, Tree
from wlp4.text.diagnostics import Related, Span, quoted


class DerivationReader:
    def __init__(self, source: Source, grammar: Grammar) -> None:
        self._source = source
        self._grammar = grammar
        self._numbers = {rule: n for n, rule in reversed(list(enumerate(grammar.rules)))}

    def read_section(self, lines: Sequence[Line], header: Span) -> Derivation | None:
        """The one derivation under a `.DERIVATION` header."""
        if not lines:
            self._source.error("incomplete-derivation", "this derivation has no steps", header)
            return None
        self._mention(lines)
        depths = self._follow(lines, 0)
        if depths is None:
            return None
        if len(depths) < len(lines):
            extra = lines[len(depths)]
            message = f"{extra} does not apply: no nonterminal is left to expand"
            self._source.error("step-does-not-apply", message, extra.span)
            return None
        return self._from_preorder(lines)

    def read_counted(self, lines: Sequence[Line]) -> tuple[tuple[Derivation, ...], bool]:
        """The derivations after a counted grammar, and whether they are a .cfg-r file's."""
        self._mention(lines)
        if self._is_postorder(lines):
            only = self._read_postorder(lines)
            return (only,) if only else (), True
        derivations = []
        done = 0
        while done < len(lines) and (depths := self._follow(lines, done)):
            own = lines[done : done + len(depths)]
            self._check_indentation(own, depths)
            derivations.append(self._from_preorder(own))
            done += len(own)
        return tuple(derivations), False

    def _mention(self, lines: Sequence[Line]) -> None:
        for line in lines:
            for word in line.words:
                if word.text in self._grammar.symbols:
                    self._source.mention(word)

    def _follow(self, lines: Sequence[Line], first: int) -> list[int] | None:
        """The depth of each step of the derivation that begins at `first`; None after an error."""
        pending = [(self._grammar.start, 0, lines[first].span)]
        depths: list[int] = []
        while pending:
            symbol, depth, origin = pending.pop()
            related = [Related(origin, f"{quoted(symbol)} comes from this step")] if depth else []
            if first + len(depths) == len(lines):
                message = f"the derivation ends before {quoted(symbol)} is expanded"
                self._source.error("incomplete-derivation", message, lines[-1].span, *related)
                return None
            line = lines[first + len(depths)]
            if not self._is_rule(line):
                return None
            rule = rule_of(line.words)
            if rule.left != symbol:
                which = "the leftmost nonterminal" if depth else "the start symbol"
                message = f"{line} does not apply: {which} is {quoted(symbol)}"
                self._source.error("step-does-not-apply", message, line.span, *related)
                return None
            depths.append(depth)
            pending += [(s, depth + 1, line.span) for s in reversed(self._nonterminals(line))]
        return depths

    def _check_indentation(self, lines: Sequence[Line], depths: list[int]) -> None:
        for line, depth in zip(lines, depths, strict=True):
            if line.indent != depth:
                message = f"indent one space for each level: {depth} here, not {line.indent}"
                self._source.warn("wrong-indentation", message, line.span)
                return

    def _is_postorder(self, lines: Sequence[Line]) -> bool:
        """Postorder starts at a leaf. Preorder starts at the root and ends at a leaf."""
        if not lines or any(line.indent for line in lines) or self._nonterminals(lines[0]):
            return False
        return lines[0].words[0].text != self._grammar.start or bool(self._nonterminals(lines[-1]))

    def _read_postorder(self, lines: Sequence[Line]) -> Derivation | None:
        stack: list[Tree] = []
        for line in lines:
            if not self._is_rule(line):
                return None
            needed = self._nonterminals(line)
            base = max(len(stack) - len(needed), 0)
            if (found := [tree.symbol for tree in stack[base:]]) != needed:
                built = quoted(" ".join(found)) if found else "nothing"
                message = f"{line} does not apply: the steps before it leave {built}"
                self._source.error("step-does-not-apply", message, line.span)
                return None
            stack[base:] = [self._node(line, stack[base:])]
        if (left := [tree.symbol for tree in stack]) != [self._grammar.start]:
            message = (
                f"the steps leave {quoted(' '.join(left))}, not {quoted(self._grammar.start)} alone"
            )
            self._source.error("incomplete-derivation", message, lines[-1].span)
            return None
        return self._derivation(stack[0], lines)

    def _from_preorder(self, lines: Sequence[Line]) -> Derivation:
        stack: list[Tree] = []
        for line in reversed(lines):
            stack.append(self._node(line, [stack.pop() for _ in self._nonterminals(line)]))
        return self._derivation(stack[0], lines)

    def _derivation(self, tree: Tree, lines: Sequence[Line]) -> Derivation:
        nodes = (node for node, _ in tree.walk() if node.children is not None)
        rules = tuple(self._numbers[node.rule] for node in nodes)
        span = Span(lines[0].span.start, lines[-1].span.end)
        return Derivation(rules, tree, tuple(tree.leaves()), span)

    def _node(self, line: Line, subtrees: list[Tree]) -> Tree:
        left, right = rule_of(line.words)
        below = iter(subtrees)
        return Tree(
            left, tuple(next(below) if s in self._grammar.rules_of else Tree(s) for s in right)
        )

    def _nonterminals(self, line: Line) -> list[str]:
        return [word.text for word in line.words[1:] if word.text in self._grammar.rules_of]

    def _is_rule(self, line: Line) -> bool:
        known = rule_of(line.words) in self._numbers
        if not known:
            self._source.error("not-a-rule", f"{line} is not a rule of the grammar", line.span)
        return known
