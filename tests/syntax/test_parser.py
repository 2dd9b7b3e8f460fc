import pytest

from tests.marked import check_errors, errors_of, in_wain
from wlp4.semantics.document import Document
from wlp4.syntax.tree import Binary, Unary
from wlp4.text.limits import MAX_DIAGNOSTICS, MAX_NESTING, MAX_SOURCE_SIZE


def bracketed(node):
    if isinstance(node, Binary):
        return f"[{bracketed(node.left)} {node.operator.text} {bracketed(node.right)}]"
    return node.first.text + (bracketed(node.operand) if isinstance(node, Unary) else "")


@pytest.mark.parametrize("habit", ["", "a++;"], ids=["strict", "recovering"])
def test_precedence_and_association(habit):
    (located,) = Document(in_wain(f"a = a - b - 2 * *p % *&a; {habit}")).procedures()
    value = located.procedure.body.statements[1].value
    assert bracketed(value) == "[[a - b] - [[2 * *p] % *&a]]"


def test_the_words_of_c_are_plain_names():
    check_errors(
        "int for(int void, int do) { int true = 0; int break = 1; int* char = NULL;"
        " do = void * break; break = for(true, 1); return do; }"
        " int main() { return 0; } int wain(int long, int cout) { return main()/*&long; }"
    )


@pytest.mark.parametrize(
    "body",
    [
        "a = " + "(" * 1000 + "a" + ")" * 1000 + ";",
        "a = " + "*(p + " * 1000 + "a" + ")" * 1000 + ";",
        "while (a < b) {" * 1000 + "}" * 1000,
        "if (a < b) {} else {" * 1000 + "}" * 1000,
        "a = " + " + ".join(["a"] * 50_000) + ";",
    ],
    ids=["parentheses", "pointers", "loops", "branches", "sum"],
)
def test_deep_and_long_programs(body):
    assert errors_of(in_wain(body)) == []
    assert [error.code for error in errors_of(in_wain(body + " a++;"))] == ["increment"]


@pytest.mark.parametrize("opening", ["(", "*", "- ", "a && ", "a = ", "f(", "p["])
def test_too_deep_an_expression_is_one_error(opening):
    errors = errors_of(in_wain("a = " + opening * (MAX_NESTING + 1) + "a;"))
    assert [error.code for error in errors] == ["too-deep"]


def test_too_deep_a_block_is_one_error():
    body = "while (a < b) {\n" * MAX_NESTING + "}" * MAX_NESTING
    assert [error.code for error in errors_of(in_wain(body))] == ["too-deep"]


def test_too_large_a_file_is_one_error():
    assert [error.code for error in errors_of(" " * (MAX_SOURCE_SIZE + 1))] == ["too-large"]


def test_errors_are_capped():
    errors = errors_of(in_wain("a = p;\n" * 1000))
    assert (len(errors), errors[-1].code) == (MAX_DIAGNOSTICS + 1, "too-many-errors")


def test_a_byte_order_mark_is_ignored():
    check_errors("\ufeff" + in_wain(""))
