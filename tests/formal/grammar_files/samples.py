"""One small language in every form of grammar file."""

from wlp4.formal.grammar_files.reading import read_grammar_file

GRAMMAR = "3\nBOF\nEOF\nx\n2\nS\nL\nS\n3\nS BOF L EOF\nL L x\nL\n"
COUNTED = GRAMMAR + "S BOF L EOF\n L L x\n  L\nS BOF L EOF\n L\n"
CFG_R = GRAMMAR + "L\nL L x\nS BOF L EOF\n"
LR1 = GRAMMAR + (
    "5\n8\n0 BOF shift 1\n1 x reduce 2\n1 EOF reduce 2\n1 L shift 2\n2 EOF shift 3\n"
    "2 x shift 4\n4 x reduce 1\n4 EOF reduce 1\nBOF x x EOF\n"
)
RULES = ".CFG\nS BOF L EOF\nL L x\nL .EMPTY\n"
SECTIONED = RULES + ".DERIVATION\nS BOF L EOF\nL L x\nL .EMPTY\n.END\n"
SLR1 = RULES + (
    ".INPUT\nBOF x x EOF\n.TRANSITIONS\n0 BOF 1\n1 L 2\n2 EOF 3\n2 x 4\n"
    ".REDUCTIONS\n1 2 x\n1 2 EOF\n4 1 x\n4 1 EOF\n3 0 .ACCEPT\n.END\n"
)
ACTIONS = RULES + ".INPUT\nBOF EOF\n.ACTIONS\nshift\nreduce 2\nprint\n.END\n"
TEXTBOOK = "%left x\nS -> BOF L EOF\nL -> L x | ε\n"
SAMPLES = [COUNTED, CFG_R, LR1, SECTIONED, SLR1, ACTIONS, TEXTBOOK]


def read(text):
    file, diagnostics = read_grammar_file(text)
    assert diagnostics == []
    return file


def input_of(file):
    return [word.text for word in file.input]
