"""C habits: what each is called, what to say about it, and finding those in an expression."""

from collections.abc import Iterator
from typing import NamedTuple

from wlp4.syntax.c_tree import (
    CAssignment,
    Cast,
    CBinary,
    CLiteral,
    Conditional,
    CUnary,
    NewSingle,
    SizeOf,
)
from wlp4.syntax.scanner import LARGEST_NUMBER
from wlp4.syntax.tokens import BIG_NUM, C_NUMBER, CHARACTER, STRING
from wlp4.syntax.tree import (
    Comparison,
    Expression,
    Index,
    Node,
    Parenthesized,
    without_parentheses,
)
from wlp4.text.diagnostics import Diagnostic, Span, quoted


class Habit(NamedTuple):
    """`span` is what to underline; `node` is the whole construct."""

    code: str
    span: Span
    node: Node


# {it} is the underlined text, and {int} the dialect's integer type.
MESSAGES = {
    # Expressions
    "array-index": "WLP4 has no `a[i]`; write `*(a + i)`",
    "assignment-as-value": "an assignment is not a value in WLP4; make it a statement of its own",
    "assignment-in-test": "`=` assigns; to compare, write `==`",
    "c-number": "WLP4 numbers are whole and decimal, with no leading 0 or suffix; rewrite {it}",
    "c-operator": "WLP4 has no {it}; its operators are `+`, `-`, `*`, `/` and `%`",
    "cast": "WLP4 has no casts; remove {it}",
    "character-literal": "WLP4 has no character literals; write the character's code as a number",
    "comparison-as-value": "a comparison can only be the test of an `if` or `while`",
    "compound-assignment": "WLP4 has no {it}; write it out, as in `x = x + 2;`",
    "conditional-operator": "WLP4 has no `? :`; write an `if` and `else`",
    "increment": "WLP4 has no {it}; write it out, as in `i = i + 1;`",
    "logical-operator": "WLP4 has no {it}; a test is one comparison, so nest `if` statements",
    "malloc": "WLP4 has no `malloc`; write `new {int}[n]`",
    "new-without-size": "`new` needs a size; write `new {int}[1]`",
    "number-too-large": "this number is too large; the largest is {largest}",
    "parenthesized-test": "a test cannot have parentheses of its own; remove them",
    "sizeof": "WLP4 has no `sizeof`; `new` and pointer arithmetic count in elements",
    "string-literal": "WLP4 has no strings; print each character with `putchar`",
    "test-without-comparison": "a test must be a comparison; add `!= 0`, or `!= NULL` to a pointer",
    "unary-minus": "WLP4 has no negative numbers or unary minus; subtract from zero: `0 - x`",
    "unary-plus": "WLP4 has no unary `+`; remove it",
    # Declarations
    "array-declaration": "WLP4 has no arrays; declare a pointer and give it `new {int}[n]`",
    "c-type": "WLP4 has no {it}; its only types are `{int}` and `{int}*`",
    "global-variable": "WLP4 has no global variables; declare it in `wain` and pass it on",
    "initialiser-expression": (
        "a variable must start as a plain number or `NULL`; assign this value in a statement"
    ),
    "late-declaration": "declarations must come before the first statement; move this one up",
    "missing-initialiser": "{it} needs a first value; add `= 0`, or `= NULL` to a pointer",
    "nested-declaration": "a block cannot hold declarations; move this to the procedure's top",
    "several-names": "WLP4 declares one variable at a time; give each its own declaration",
    # Statements
    "bare-block": "a block belongs to an `if`, `else` or `while`; remove these braces",
    "break-continue": "WLP4 has no {it}; set a flag variable and test it",
    "c-input-output": "WLP4 has no {it}; it has `println(n)`, `putchar(c)` and `getchar()`",
    "call-statement": "a call is not a statement in WLP4; assign its result: `unused = f(x);`",
    "delete-without-brackets": "`delete` needs brackets; write `delete [] p;`",
    "do-loop": "WLP4 has no `do`; write a `while` loop",
    "early-return": "`return` can only come last; keep the result in a variable until then",
    "else-after-while": "this `while` is followed by `else`; did you mean `if`?",
    "else-if": "WLP4 has no `else if`; write `else {{ if (...) {{...}} else {{...}} }}`",
    "empty-statement": "WLP4 has no empty statement; remove this `;`",
    "for-loop": "WLP4 has no `for`; write a `while` loop",
    "missing-braces": "the body of {it} needs braces, even round one statement",
    "missing-else": "every `if` needs an `else`; add `else {{}}` after its block",
    "missing-return": "a procedure must end by returning a value; add `return 0;`",
    # Procedures
    "pointer-return": "a procedure can only return `{int}`; return an offset instead of a pointer",
    "prototype": "WLP4 has no prototypes; define each procedure above its callers",
    "using-namespace": "WLP4 has no namespaces; remove this line",
    "void-parameters": "WLP4 has no `void`; leave the parentheses empty",
    "void-procedure": "WLP4 has no `void`; declare it `{int}` and end it with `return 0;`",
    "wain-parameters": "`wain` takes two parameters: `({int} a, {int} b)` or `({int}* a, {int} n)`",
}

_LITERALS = {
    CHARACTER: "character-literal",
    STRING: "string-literal",
    C_NUMBER: "c-number",
    BIG_NUM: "number-too-large",
}
_PREFIXES = {"-": "unary-minus", "+": "unary-plus", "++": "increment", "--": "increment"}


def describe(habit: Habit, text: str, dialect: str) -> Diagnostic:
    it = quoted(text[habit.span.start : habit.span.end])
    message = MESSAGES[habit.code].format(it=it, int=dialect, largest=LARGEST_NUMBER[dialect])
    return Diagnostic(habit.code, message, habit.span)


def habits_in_test(test: Expression) -> list[Habit]:
    inner = without_parentheses(test)
    if isinstance(inner, Comparison):
        own = [] if inner is test else [Habit("parenthesized-test", test.span, test)]
        return own + habits_in_values(inner.left, inner.right)
    if isinstance(inner, CAssignment) and inner.operator.kind == "=":
        own = [Habit("assignment-in-test", inner.operator.span, inner)]
        return own + habits_in_values(inner.left, inner.right)
    own = [] if _is_logical(inner) else [Habit("test-without-comparison", test.span, test)]
    return own + habits_in_values(test)


def habits_in_values(*values: Node) -> list[Habit]:
    found = []
    pending = list(values)
    while pending:
        node = pending.pop()
        habit = _habit_of(node)
        if habit:
            found.append(habit)
        if _is_logical(node):
            pending += _compared_values(node)
        elif isinstance(node, Conditional):
            pending += [*_compared_values(node.test), node.then, node.otherwise]
        elif not (habit and habit.code == "malloc"):
            pending += node.children()
    return found


def _habit_of(node: Node) -> Habit | None:
    match node:
        case Index():
            return Habit("array-index", node.span, node)
        case CLiteral():
            return Habit(_LITERALS[node.first.kind], node.span, node)
        case CUnary() | CBinary() if _is_logical(node):
            return Habit("logical-operator", node.operator.span, node)
        case CUnary():
            return Habit(_PREFIXES.get(node.operator.kind, "c-operator"), node.operator.span, node)
        case CBinary():
            return Habit("c-operator", node.operator.span, node)
        case CAssignment():
            code = "assignment-as-value" if node.operator.kind == "=" else "compound-assignment"
            return Habit(code, node.operator.span, node)
        case Comparison():
            return Habit("comparison-as-value", node.span, node)
        case Conditional():
            return Habit("conditional-operator", node.span, node)
        case NewSingle():
            return Habit("new-without-size", node.span, node)
        case SizeOf():
            return Habit("sizeof", node.span, node)
        case Cast() if node.is_malloc:
            return Habit("malloc", node.span, node)
        case Cast():
            return Habit("cast", Span(node.first.start, node.operand.first.start), node)
    return None


def _is_logical(node: Node) -> bool:
    return isinstance(node, CUnary | CBinary) and node.operator.kind in ("&&", "||", "!")


def _compared_values(test: Node) -> Iterator[Node]:
    """What is left of a C test without its logic and comparisons, which count as one habit."""
    pending = [test]
    while pending:
        node = pending.pop()
        if _is_logical(node) or isinstance(node, Parenthesized):
            pending += node.children()
        elif isinstance(node, Comparison):
            yield from node.children()
        else:
            yield node
