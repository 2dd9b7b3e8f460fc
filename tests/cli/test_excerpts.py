import io

import pytest

from wlp4.cli.excerpts import print_diagnostics
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Diagnostic, Span


def excerpt(marked, encoding="utf-8"):
    """The line and the caret, without their margins, for the span between « and »."""
    span = Span(marked.index("«"), marked.index("»") - 1)
    buffer = Buffer(marked.replace("«", "").replace("»", ""))
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    print_diagnostics("p", buffer, [Diagnostic("code", "message", span)], stream)
    _, line, caret = stream.buffer.getvalue().decode(encoding).splitlines()
    return line[8:], caret[8:]


@pytest.mark.parametrize(
    ("marked", "line", "caret"),
    [
        ("\ta\t«b\tc»", "    a   b   c", "        ^~~~~"),
        ("漢 «字» x", "漢 字 x", "   ^~"),
        ("e\u0301 «x»", "e\u0301 x", "  ^"),
        ("\x1b[2J\u202e«\f»", "\\x1b[2J\\u202e\\x0c", " " * 13 + "^~~~"),
        ("a «bc\r\nde»", "a bc", "  ^~"),
        ("ab«»\nc", "ab", "  ^"),
        ("ab\n«»", "", "^"),
    ],
)
def test_the_caret_is_under_the_span(marked, line, caret):
    assert excerpt(marked) == (line, caret)


def test_a_console_that_cannot_encode_a_character():
    assert excerpt("漢 «x»", "ascii") == ("\\u6f22 x", "       ^")


@pytest.mark.parametrize(("before", "after"), [(0, 9999), (9999, 0), (9999, 9999)])
def test_a_long_line_is_cut_around_the_span(before, after):
    line, caret = excerpt("a" * before + "«X»" + "b" * after)
    assert len(line) < 130
    assert line.index("X") == caret.index("^")
    assert (line.startswith("..."), line.endswith("...")) == (before > 0, after > 0)
