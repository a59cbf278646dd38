"""Times NLTK's ViterbiParser and chartlog's on the shortest sentences, and prints both times.

Usage: viterbi.py GRAMMAR SENTENCES COUNT

Each time covers making the parser from NLTK's grammar, and parsing. NLTK takes far longer for
longer sentences, so the shortest favour it. The best trees must have the same probability.
"""

import math
import sys
import time
from pathlib import Path
from typing import Any

import chartlog.nltk
import nltk


def timed(
    parser_class: Any, grammar: Any, sentences: list[list[str]]
) -> tuple[float, list[float]]:
    began = time.perf_counter()
    parser = parser_class(grammar, max_time=None)
    logprobs = [parser.parse_one(sentence).logprob() for sentence in sentences]
    return time.perf_counter() - began, logprobs


def main(grammar_path: str, sentences_path: str, count: str) -> None:
    grammar = nltk.PCFG.fromstring(Path(grammar_path).read_text("utf-8"))
    lines = Path(sentences_path).read_text("utf-8").splitlines()
    sentences = sorted((line.split() for line in lines), key=len)[: int(count)]
    our_time, ours = timed(chartlog.nltk.ViterbiParser, grammar, sentences)
    their_time, theirs = timed(nltk.ViterbiParser, grammar, sentences)
    if not all(map(math.isclose, ours, theirs)):
        sys.exit(f"the best trees differ: {ours} and {theirs}")
    print(our_time, their_time)


if __name__ == "__main__":
    main(*sys.argv[1:])
