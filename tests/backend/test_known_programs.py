"""Programs whose results were recorded from g++."""

import json

import pytest

from tests.backend.running import build, result_of
from tests.shared_data import PROJECT, corpus_bytes, corpus_expectations, needs_corpus

PROGRAMS = PROJECT / "benchmarks" / "programs"
BENCHMARKS = json.loads((PROGRAMS / "expected.json").read_text(encoding="utf-8"))
CORPUS_RUNS = {
    name: about["runs"] for name, about in corpus_expectations().items() if about.get("runs")
}


def check(source, runs, level):
    program = build(source, level=level)
    for run in runs:
        result = result_of(program, run["args"], run["stdin"].encode("latin-1"))
        assert result == (run["stdout"].encode("latin-1"), run["returns"]), run["args"]


@pytest.mark.parametrize("name", BENCHMARKS)
def test_benchmark(name, level):
    check((PROGRAMS / f"{name}.wlp4").read_text(encoding="utf-8"), [BENCHMARKS[name]], level=level)


@needs_corpus
@pytest.mark.parametrize("name", CORPUS_RUNS)
def test_corpus(name, level):
    check(corpus_bytes(name).decode("utf-8-sig", "replace"), CORPUS_RUNS[name], level=level)
