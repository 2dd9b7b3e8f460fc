import pytest

from wlp4.syntax.scanner import dialect_of, scan


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("intx wain2 int Int null NULL", "ID ID int ID ID NULL"),
        ("a<=b==c!=d===e", "ID <= ID == ID != ID == = ID"),
        ("0 2147483647 2147483648 " + "9" * 10_000, "NUM NUM BIG_NUM BIG_NUM"),
        ("007 1abc 0x1F 1.5", "C_NUMBER C_NUMBER C_NUMBER C_NUMBER"),
        ("a // b \f c \u2028 d\re//", "ID ID"),
        ("a_b é \u0661 @ $", "BAD_NAME BAD_NAME UNKNOWN UNKNOWN UNKNOWN"),
        ("'a' '\\n' \"a;b\" #include <x>\n;", "CHARACTER CHARACTER STRING DIRECTIVE ;"),
        ("; /* a\n b */ c", "; BLOCK_COMMENT ID"),
        ("a /* b */ c", "ID BLOCK_COMMENT ID"),
        ("; /* open\n c", "; BLOCK_COMMENT ID"),
        ("a/*p", "ID / * ID"),
        ("a/*p; // not */ a comment", "ID / * ID ;"),
        ("a/*p *// times\n b", "ID / * ID * ID"),
        ("a/*p; /* c */", "ID / * ID ; BLOCK_COMMENT"),
        ("", ""),
    ],
    ids=lambda value: value[:30],
)
def test_kinds_and_offsets(text, kinds):
    tokens = scan(text)
    assert [token.kind for token in tokens] == kinds.split()
    assert all(text[token.start : token.end] == token.text for token in tokens)


def test_long_replaces_int_in_its_dialect():
    kinds = [
        token.kind for token in scan("long int 9223372036854775807 9223372036854775808", "long")
    ]
    assert kinds == ["int", "ID", "NUM", "BIG_NUM"]


@pytest.mark.parametrize(
    ("text", "dialect"),
    [
        ("// long ago\nint f", "int"),
        ("/* int */ long wain", "long"),
        ("longer int long", "int"),
        ("", "int"),
    ],
)
def test_the_first_type_tells_the_dialect(text, dialect):
    assert dialect_of(text) == dialect
