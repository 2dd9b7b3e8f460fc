import random
import re

import pytest

from wlp4.text.buffer import Buffer


def test_only_lf_cr_and_crlf_end_a_line():
    buffer = Buffer("a\fb\u2028c\r\nd\re\n")
    assert [buffer.line_text(line) for line in range(4)] == ["a\fb\u2028c", "d", "e", ""]
    assert buffer.position(7) == (1, 0)
    assert buffer.newline == "\r\n"


@pytest.mark.parametrize("seed", range(20))
def test_the_line_index_follows_any_edits(seed):
    rng = random.Random(seed)
    buffer = Buffer("")
    for _ in range(200):
        start = rng.randint(0, len(buffer.text))
        end = min(start + rng.choice([0, 0, 1, 4]), len(buffer.text))
        buffer.edit(start, end, "".join(rng.choices("a\r\n", k=rng.randrange(4))))
        lines = re.split(r"\r\n?|\n", buffer.text)
        assert [buffer.line_text(line) for line in range(buffer.line_count)] == lines
        assert buffer.line_of(len(buffer.text)) == len(lines) - 1
