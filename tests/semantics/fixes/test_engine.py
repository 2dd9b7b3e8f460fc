import pytest

import wlp4
from tests.shared_data import corpus_bytes, corpus_expectations, needs_corpus
from wlp4.semantics.document import Document
from wlp4.semantics.fixes import engine
from wlp4.semantics.fixes.engine import fix_all, fixes_for
from wlp4.text.diagnostics import apply_edits, has_errors
from wlp4.text.files import decode


def in_wain(body):
    return f"int wain(int a, int b) {{\n  {body}\n  return a;\n}}\n"


def test_the_result_reads_as_a_person_would_write_it():
    assert (
        fix_all("""\
#include <stdio.h>
#include <stdlib.h>

/* Prints a square. */
int main(void) {
    int n, last_one;
    n = 2;
    int *p = (int*) malloc(n * sizeof(int));
    int spare; // for later
    p[n - 1] = n * n;
    printf("%d\\n", p[1]);
    free(p);
    return 0;
}
""")
        == """\
// Prints a square.
int wain(int a, int b) {
    int n = 0;
    int lastOne = 0;
    int* p = NULL;
    int spare = 0; // for later
    n = 2;
    p = new int[n];
    *(p + n - 1) = n * n;
    println(*(p + 1));
    delete [] p;
    return 0;
}
"""
    )


@pytest.mark.parametrize(
    ("statement", "printed"),
    [
        ('printf("a=%d\\n%c%%", a, b);', b"a=3\nA%"),
        ('puts("5%d");', b"5%d\n"),
        ("std::cout << \"x\" << ' ' << a + 1 << std::endl;", b"x 4\n"),
    ],
)
def test_output(statement, printed):
    assert wlp4.run(fix_all(in_wain(statement)), (3, 65)).stdout == printed


@pytest.mark.parametrize(
    "body",
    [
        'printf("%d", a);',
        'printf("x%d\\n", getchar());',
        "unsigned u = 1;",
        "bool t = a;",
        "char c = 97; cout << c << endl;",
        "if (a = b) {} else {}",
        "a = 0xFFFFFFFF;",
        "a = -b; b = b b b b;",
    ],
)
def test_what_is_not_certain_is_left(body):
    assert fix_all(in_wain(body)) == in_wain(body)


def test_procedures_that_call_each_other_stay():
    text = "int f() { return g(); }\nint g() { return f(); }\n" + in_wain("a = f();")
    assert fix_all(text) == text


def test_a_guess_is_offered_at_the_offsets_of_the_file():
    text = "int f() { return 1; }\n" + in_wain("if (a = b) { a = f(); } else {}")
    document = Document(text)
    [fix] = fixes_for(document, document.diagnostics()[0])
    assert not fix.safe
    assert apply_edits(text, fix.edits) == text.replace("a = b", "a == b")


@pytest.mark.parametrize(("procedures", "lines"), [(300, 1), (1, 150)])
def test_rounds_do_not_grow_with_the_habits(monkeypatch, procedures, lines):
    body = "".join(f"  a = -a;\n  int x{n} = p[{n}];\n" for n in range(lines))
    text = "".join(
        f"int f{n}(int a, int* p) {{\n{body}  return a;\n}}\n" for n in range(procedures)
    )
    analysed = []
    monkeypatch.setattr(engine, "Document", lambda text: analysed.append(text) or Document(text))
    assert not has_errors(Document(fix_all(text + in_wain(""))).diagnostics())
    assert len(analysed) < 10


@needs_corpus
def test_on_the_corpus_only_programs_with_errors_change_and_only_once():
    for name in corpus_expectations():
        text = decode(corpus_bytes(name)).text
        fixed = fix_all(text)
        if fixed != text:
            assert has_errors(Document(text).diagnostics()), name
            assert fix_all(fixed) == fixed, name


def test_a_declaration_that_hides_another():
    text = in_wain("if (a < b) { int a = 1; println(a); } else {}")
    assert "int a2 = 1;" in fix_all(text)


@pytest.mark.parametrize("shift", range(5))
def test_a_procedure_with_more_errors_than_the_parser_reads_loses_nothing(shift):
    body = "b = +b;\n  " * shift + "if (a > 1 && b > 2) a++;\n  println(-a);\n  " * 50
    printed = wlp4.run(fix_all(in_wain(body)), (2, 3)).stdout
    assert printed.split() == [b"%d" % -a for a in range(3, 53)]
