"""Programs that we did not write. They may not be redistributed, so they live outside the project.

Set WLP4_TEST_DATA to the folder that holds `corpus/` and `benchmarks/`. Tests that need it are
skipped where it is absent.
"""

import json
import os
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("WLP4_TEST_DATA", PROJECT.parent / "shared"))
CORPUS = DATA / "corpus"

needs_corpus = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="the corpus of students' programs is not here (WLP4_TEST_DATA)"
)


def corpus_expectations():
    """File name to its verdict, dialect and runs; empty without the corpus."""
    expected = CORPUS / "expected.json"
    return json.loads(expected.read_text(encoding="utf-8")) if expected.is_file() else {}


def corpus_bytes(name):
    return (CORPUS / "programs" / name).read_bytes()
