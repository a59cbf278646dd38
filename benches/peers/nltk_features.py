"""Recognises sentences with NLTK's `FeatureChartParser`.

Usage: nltk_features.py GRAMMAR SENTENCES
"""

import json
import sys
from pathlib import Path

import nltk


def main(grammar_path: str, sentences_path: str) -> None:
    grammar = nltk.grammar.FeatureGrammar.fromstring(
        Path(grammar_path).read_text("latin-1")
    )
    parser = nltk.FeatureChartParser(grammar, max_time=None)
    for line in Path(sentences_path).read_text("utf-8").splitlines():
        tokens = line.split()
        spanning = parser.chart_parse(tokens).select(
            start=0, end=len(tokens), is_complete=True
        )
        categories = (
            edge.lhs() for edge in spanning if not isinstance(edge.lhs(), str)
        )
        accepts = any(category.unify(grammar.start()) for category in categories)
        print(json.dumps({"verdict": "accept" if accepts else "reject"}))


if __name__ == "__main__":
    main(*sys.argv[1:])
