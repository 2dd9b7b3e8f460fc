from tests.ir_text import lowered
from wlp4.ir.printer import format_module, printed_lines

SOURCE = """\
int at(int* p, int i) { return *(p + i); }

int wain(int* a, int n) {
  int* end = NULL;
  end = &*(a + 2);
  while (end > a) {
    *a = at(&n,
            end - a);
  }
  return n;
}
"""

EXPECTED = """\
procedure at(*p, i)
entry:
    %1 = get p
    %2 = get i
    %3 = mul %2, 4
    %4 = add %1, %3
    %5 = load %4
    return %5

procedure wain(*a, n)
    locals *end
entry:
    set end, 1
    %1 = get a
    %2 = add %1, 8
    set end, %2
    jump while1
while1:
    %3 = get end
    %4 = get a
    branch %4 <u %3, do1, endwhile1
do1:
    %5 = get a
    %6 = address n
    %7 = get end
    %8 = get a
    %9 = sub %7, %8
    %10 = div %9, 4
    %11 = call at(%6, %10)
    store %5, %11
    jump while1
endwhile1:
    %12 = get n
    return %12
"""


def test_listing():
    assert format_module(lowered(SOURCE)) == EXPECTED


def test_printed_lines_know_their_source():
    lines = {text.strip(): line for text, line in printed_lines(lowered(SOURCE))}
    assert lines["%5 = load %4"] == 1
    assert lines["procedure wain(*a, n)"] == 3
    assert lines["%9 = sub %7, %8"] == 8
    assert lines["%11 = call at(%6, %10)"] == 7
    assert lines["do1:"] is None


def test_pointers_are_scaled_by_the_word_size():
    listing = format_module(lowered(SOURCE, word_size=8))
    assert listing == EXPECTED.replace("%1, 8", "%1, 16").replace(", 4\n", ", 8\n")
