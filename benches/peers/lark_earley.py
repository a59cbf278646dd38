"""Recognises sentences with Lark's Earley parser, which stops at the shared forest.

Usage: lark_earley.py PRODUCTIONS SENTENCES
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lark
from lark.lexer import Lexer


def translate(productions: list[list[str]], start: str) -> tuple[str, dict[str, str]]:
    """Gives the grammar in Lark's notation, and Lark's name for each symbol."""
    defined = {lhs for lhs, *_ in productions}
    symbols = dict.fromkeys(symbol for line in productions for symbol in line)
    # Lark refuses a nonterminal without productions, so that is a terminal too.
    names = {
        symbol: f"n{number}" if symbol in defined else f"T{number}"
        for number, symbol in enumerate(symbols)
    }
    names[start] = "start"
    alternatives = defaultdict(list)
    for lhs, *rhs in productions:
        alternatives[names[lhs]].append(" ".join(names[symbol] for symbol in rhs))
    lines = [f"{lhs}: {' | '.join(rhs)}" for lhs, rhs in alternatives.items()]
    lines += [f"%declare {names[it]}" for it in symbols if it not in defined]
    return "\n".join(lines), names


def main(productions_path: str, sentences_path: str) -> None:
    start, *lines = Path(productions_path).read_text("utf-8").splitlines()
    grammar, names = translate([line.split() for line in lines], start)

    class Words(Lexer):  # type: ignore[misc]
        def __init__(self, _configuration: object) -> None:
            pass

        def lex(self, sentence: Any, _state: Any = None) -> Iterator[lark.Token]:
            return (lark.Token(names[f"'{word}"], word) for word in sentence.split())

    parser = lark.Lark(grammar, parser="earley", lexer=Words, ambiguity="forest")

    def accepts(sentence: str) -> bool:
        if any(f"'{word}" not in names for word in sentence.split()):
            return False
        try:
            parser.parse(sentence)
        except lark.UnexpectedInput:
            return False
        return True

    for line in Path(sentences_path).read_text("utf-8").splitlines():
        print(json.dumps({"verdict": "accept" if accepts(line) else "reject"}))


if __name__ == "__main__":
    if sys.argv[1:] == ["--version"]:
        print(lark.__version__)
    else:
        main(*sys.argv[1:])
