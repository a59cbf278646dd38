"""Recognises sentences with NLTK's fastest chart parser, or only loads the grammar.

Usage: nltk_left_corner.py GRAMMAR [SENTENCES]
"""

import json
import sys
from pathlib import Path

import nltk


def main(grammar_path: str, sentences_path: str | None = None) -> None:
    kind = nltk.PCFG if grammar_path.endswith(".pcfg") else nltk.CFG
    grammar = kind.fromstring(Path(grammar_path).read_text("latin-1"))
    if sentences_path is None:
        return
    parser = nltk.LeftCornerChartParser(grammar, max_time=None)

    def accepts(tokens: list[str]) -> bool:
        try:
            grammar.check_coverage(tokens)
        except ValueError:
            return False
        chart = parser.chart_parse(tokens)
        spanning = chart.select(start=0, end=len(tokens), lhs=grammar.start())
        return any(edge.is_complete() for edge in spanning)

    for line in Path(sentences_path).read_text("utf-8").splitlines():
        print(json.dumps({"verdict": "accept" if accepts(line.split()) else "reject"}))


if __name__ == "__main__":
    if sys.argv[1:] == ["--version"]:
        print(nltk.__version__)
    else:
        main(*sys.argv[1:])
