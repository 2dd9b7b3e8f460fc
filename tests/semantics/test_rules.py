"""Every rule of names and types, with its code and exact range."""

import pytest

from tests.marked import check_errors, in_wain

F = "int f(int x, int* y) { return x; }\n"


@pytest.mark.parametrize(
    "body",
    [
        "p = p + a; p = a + p; p = p - a; a = p - p; a = a * b / a % b;",
        "p = &a; p = &*p; p = &(a); a = *&a; (a) = 1; (*(p)) = getchar(); p = new int[a];",
        "if (p < NULL) {} else {} while (a >= b) {} delete [] NULL; putchar(a); println(*p);",
        "a = f(f(a, p), &a);",
    ],
)
def test_valid(body):
    check_errors(in_wain(body, F))


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("int «a» = 0;", "duplicate-variable"),
        ("int c = «NULL»;", "initialiser-type"),
        ("int* c = «1»;", "initialiser-type"),
        ("int* c = «0»;", "zero-for-null"),
        ("if (p == «0») {} else {}", "zero-for-null"),
        ("a = «c» + c;", "undeclared-variable"),
        ("a = «g»(a);", "undeclared-procedure"),
        ("a = «f»;", "procedure-as-value"),
        ("a = «b»(1);", "variable-called"),
        ("int f = 0; a = «f»(a, p);", "variable-called"),
        ("a = «f(a)»;", "argument-count"),
        ("a = f(a, «b»);", "argument-type"),
        ("a = «p»;", "assignment-type"),
        ("p = «p - p»;", "assignment-type"),
        ("p = «p + p»;", "pointer-arithmetic"),
        ("a = «a - p»;", "pointer-arithmetic"),
        ("a = («p * 2») / 3 + 1;", "pointer-arithmetic"),
        ("a = «a % p»;", "pointer-arithmetic"),
        ("p = *«a»;", "dereference-type"),
        ("*«a» = 1;", "dereference-type"),
        ("p = &«p»;", "address-type"),
        ("p = new int[«p»];", "size-type"),
        ("while («a < p») {}", "comparison-type"),
        ("println(«p»);", "output-type"),
        ("putchar(«NULL»);", "output-type"),
        ("delete [] «a»;", "delete-type"),
    ],
)
def test_errors_in_a_body(body, code):
    check_errors(in_wain(body, F), code)


@pytest.mark.parametrize(
    ("marked", "code"),
    [
        ("int wain(int* a, int b) { return «a»; }", "return-type"),
        ("int wain(int a, «int* b») { return a; }", "wain-parameter-type"),
        ("int wain(int a, int «a») { return a; }", "duplicate-variable"),
        ("int «wain(int a)» { return a; }", "wain-parameters"),
        (in_wain("a = f(1);", F + "int «f»(int x) { return x; }\n"), "duplicate-procedure"),
        (in_wain("", "int g() { return «f»(1, NULL); }\n" + F), "defined-later"),
        (in_wain("a = g();") + "int «g»() { return 1; }", "wain-not-last"),
        (in_wain("", "int «wain»(int a, int b) { return a; }\n"), "duplicate-wain"),
        ("int «f»() { return 1; }", "missing-wain"),
        ("«»// nothing", "missing-wain"),
        ("int «main»() { return 1; }", "main-for-wain"),
    ],
)
def test_errors_between_procedures(marked, code):
    check_errors(marked, code)


def test_a_variable_may_hide_its_own_procedure():
    check_errors(in_wain("", "int f(int f) { return f; }\n"))


def test_all_errors_come_in_one_pass_with_no_cascade():
    body = "p = *(«c» + 1) + p; a = («p + p») * 2; println(«p»);"
    errors = check_errors(in_wain(body), "undeclared-variable", "pointer-arithmetic", "output-type")
    assert errors[1].message == "cannot add two pointers"


def test_a_duplicate_points_to_the_first():
    (error,) = check_errors(
        in_wain("", "\n" + F + "int «f»() { return 0; }"), "duplicate-procedure"
    )
    assert [related.span for related in error.related] == [(5, 6)]


def test_a_misspelt_name_gets_a_suggestion():
    (error,) = check_errors(in_wain("int total = 0; a = «totla»;"), "undeclared-variable")
    assert error.message == "`totla` is not declared; did you mean `total`?"
