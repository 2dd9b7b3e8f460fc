"""Reads token rules, from which a scanner's automaton is built."""

import re

from wlp4.formal.automata.regex import Regex, RegexError, check_nfa_size, class_budget, parse_regex
from wlp4.text.diagnostics import Diagnostic, Span
from wlp4.text.limits import MAX_DIAGNOSTICS

_RULE = re.compile(r"(\S+)[ \t]*([^\r\n]*)")
_KIND = re.compile(r"\??[^\W\d][\w-]*")


def read_rules(text: str) -> tuple[list[tuple[str, Regex]] | None, list[Diagnostic]]:
    """Lines of a kind and its expression; `#` starts a comment line.

    Raises `TooLargeError`.
    """
    rules: list[tuple[str, Regex]] = []
    errors: list[Diagnostic] = []
    states, budget = 0, class_budget()
    for line in _RULE.finditer(text):
        if len(errors) == MAX_DIAGNOSTICS:
            break
        kind, pattern = line[1], line[2].rstrip()
        if kind.startswith("#"):
            continue
        if not _KIND.fullmatch(kind) or not pattern:
            message = "a rule is a token kind and an expression, as in `NUM [0-9]+`"
            errors.append(Diagnostic("invalid-token-rule", message, Span(*line.span())))
            continue
        try:
            regex = parse_regex(pattern, budget)
        except RegexError as error:
            errors.append(error.diagnostic.shifted(line.start(2)))
            continue
        rules.append((kind, regex))
        states += regex.size
        check_nfa_size(states)
    if not rules and not errors:
        errors.append(Diagnostic("invalid-token-rule", "there are no rules", Span(0, 0)))
    return None if errors else rules, errors
