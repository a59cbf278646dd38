"""Recognises sentences through the chartlog package, on one thread.

Usage: parse_many.py GRAMMAR SENTENCES
"""

import sys
import warnings

import chartlog


def main(grammar_path: str, sentences_path: str) -> None:
    warnings.simplefilter("ignore", chartlog.ChartlogWarning)
    parser = chartlog.Parser(chartlog.Grammar.load(grammar_path))
    with open(sentences_path, encoding="utf-8") as sentences:
        for parse in parser.parse_many(sentences, threads=1):
            print(f'{{"verdict": "{parse.verdict}"}}')


if __name__ == "__main__":
    main(*sys.argv[1:])
