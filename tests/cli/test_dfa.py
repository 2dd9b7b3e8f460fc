from pathlib import Path

import pytest

DFA = b".ALPHABET\na b\n.STATES\ns t!\n.TRANSITIONS\ns a t\nt b t\n.INPUT\nabb .EMPTY c\n"
RULES = "# Keywords first.\nIF if\nID [a-z]+\n?SPACE \\s+\n"


@pytest.mark.parametrize(
    ("form", "verdicts"),
    [
        ("sectioned", b"abb true\n.EMPTY false\nc false\n"),
        ("alphabet-free", b"abb: true\n: false\nc: false\n"),
        ("counted", b"true\nfalse\nfalse\n"),
    ],
)
def test_run_answers_in_the_manner_of_the_form(wlp4, form, verdicts):
    converted = wlp4(f"dfa convert --to {form}", stdin=DFA).stdout
    assert wlp4("dfa run", stdin=converted) == (0, verdicts, "")


def test_run_an_expression(wlp4):
    assert wlp4("dfa run -e a. -i ab -i b").stdout == b"ab true\nb false\n"


def test_kinds_survive_in_a_file(wlp4):
    Path("rules").write_text(RULES)
    assert wlp4("dfa minimise --rules rules -o s.dfa").status == 0
    for origin in (["--rules", "rules"], ["s.dfa", "--kinds"]):
        assert wlp4(["dfa", "munch", *origin, "-i", "if iffy"]).stdout == b"IF if\nID iffy\n"
    assert wlp4("dfa equal s.dfa --rules rules --kinds") == (0, b"equivalent\n", "")


def test_simplified_munch_fails_where_it_would_have_to_back_up(wlp4):
    assert wlp4("dfa munch -e a|b|abca -i baba").stdout == b"b\na\nb\na\n"
    message = "wlp4: ERROR: input 1, line 1, column 2: cannot scan a token from `aba`\n"
    assert wlp4("dfa munch -e a|b|abca -i baba --simplified") == (1, b"b\n", message)


def test_equal_gives_the_shortest_difference(wlp4):
    answer = b"they differ on abb\n  - accepts it\n  `ab?` rejects it\n"
    assert wlp4("dfa equal - -e ab?", stdin=DFA) == (1, answer, "")


def test_listing_and_pictures(wlp4):
    assert b"  1! = {1}\n" in wlp4("dfa nfa -e a").stdout
    for option, states in (("--nfa", 11), ("", 5), ("--minimal", 4)):
        assert wlp4(f"dfa dot -e (a|b)*abb {option}").stdout.count(b"circle") == states


@pytest.mark.parametrize(
    ("command", "stdin", "cause"),
    [
        ("run", DFA.replace(b"b t", b"b u"), "<stdin>:7:5: error: the state `u`"),
        ("run -e a( -i a", b"", "<regex>:1:2: error"),
        ("minimise --rules -", b"A a\nB [b", "<stdin>:2:3: error"),
        ("convert -e \\s --to counted", b"", "cannot hold the symbol"),
    ],
)
def test_invalid_input(wlp4, command, stdin, cause):
    status, stdout, stderr = wlp4(f"dfa {command}", stdin=stdin)
    assert (status, stdout) == (1, b"")
    assert cause in stderr
    assert "ERROR" in stderr


@pytest.mark.parametrize("command", ["", "nope", "run a b", "run -e a", "equal -e a", "nfa x.dfa"])
def test_bad_usage(wlp4, command):
    assert wlp4(f"dfa {command}").status == 2
