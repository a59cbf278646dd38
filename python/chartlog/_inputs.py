"""Inputs and facts, from the many forms that Python has for them."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from . import _native
from ._errors import Error, checked
from ._json import to_json

#: A sentence as text, its tokens, or an input object as in a fact file.
Input: TypeAlias = str | Iterable[str] | Mapping[str, Any]
#: For each relation, its tuples as in a fact file, or a mapping from tuples to their weights.
Facts: TypeAlias = Mapping[str, Iterable[Any]]
Path: TypeAlias = str | os.PathLike[str]


def _entries(scores: Any, index: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], Any]]:
    if isinstance(scores, list | tuple):
        for position, inner in enumerate(scores):
            yield from _entries(inner, (*index, position))
    elif hasattr(scores, "tolist"):
        yield from _entries(scores.tolist(), index)
    else:
        yield index, scores


@checked
def weighted_facts(scores: Any, *, log: bool = False) -> list[dict[str, Any]]:
    """The facts of a matrix: `scores[i][j]` is the weight of the tuple `(i, j)`.

    `scores` is an array or nested lists, of any number of dimensions. With `log`, it holds natural
    logarithms, such as a neural network gives. A weight of 0 and `None` make no fact.

    >>> weighted_facts([[0, 0.5], [None, 0]])
    [{'tuple': (0, 1), 'weight': 0.5}]
    """
    key, zero = ("log_weight", -math.inf) if log else ("weight", 0)
    facts = []
    for index, score in _entries(scores, ()):
        if score is None or score == zero:
            continue
        if not index:
            raise TypeError("the scores must be an array or nested lists")
        if not math.isfinite(score):
            raise Error(f"the score at {index} is {score}", "input")
        facts.append({"tuple": index, key: score})
    return facts


def plain_facts(facts: Facts) -> dict[str, Any]:
    """`facts` as a fact file has them."""
    if not isinstance(facts, Mapping):
        raise TypeError("facts must be a mapping from the names of relations to their tuples")
    return {
        relation: [{"tuple": key, "weight": weight} for key, weight in tuples.items()]
        if isinstance(tuples, Mapping)
        else tuples
        for relation, tuples in facts.items()
    }


def facts_json(facts: Facts | None) -> str | None:
    return None if facts is None else to_json(plain_facts(facts))


def input_object(given: Input) -> dict[str, Any]:
    """`given` as a fact file has it."""
    if isinstance(given, Mapping):
        return dict(given)
    return {"text": given} if isinstance(given, str) else {"tokens": _tokens(given)}


def _tokens(given: Any) -> list[str]:
    tokens = list(given) if isinstance(given, Iterable) and not isinstance(given, bytes) else None
    if tokens is None or not all(isinstance(token, str) for token in tokens):
        raise TypeError("an input must be a string, a list of strings or a dict")
    return tokens


@checked
def native_input(
    given: Input, number: int, grammar: _native.Grammar, options: str
) -> _native.Input:
    """`given` for the library. Its id is `number`, unless it has its own."""
    if isinstance(given, str):
        return _native.Input.from_text(given, number, grammar, options)
    if not isinstance(given, Mapping):
        return _native.Input.from_tokens(_tokens(given), number)
    whole = {"id": number, **given}
    if "facts" in whole:
        whole["facts"] = plain_facts(whole["facts"])
    return _native.Input.from_json(to_json(whole), grammar, options)


def many(inputs: Iterable[Input]) -> Iterator[tuple[int, Input]]:
    """The inputs, numbered from 1. One sentence in their place would be taken for its letters."""
    if isinstance(inputs, str | bytes | Mapping):
        raise TypeError("expected many inputs, such as a list of sentences, and not one")
    return enumerate(inputs, start=1)
