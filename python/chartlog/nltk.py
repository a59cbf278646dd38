"""Parsers with NLTK's interface, so that a script moves over by changing one import.

They take NLTK's grammars and give NLTK's trees:

>>> import nltk
>>> from chartlog.nltk import ChartParser
>>> parser = ChartParser(nltk.CFG.fromstring("S -> 'a' S | 'b'"))
>>> print(*parser.parse(["a", "b"]))
(S a (S b))

As in NLTK, a word that the grammar lacks raises `ValueError`. Unlike there, trees come lazily, and
a limit that is reached raises `chartlog.Error`. Each parser also takes `schema`, `max_items` and
`timeout`, as `chartlog.Parser` does. Options that only steer or trace NLTK's search are accepted and
change nothing.
"""

import itertools
import math
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from nltk.featstruct import FeatDict, FeatStruct, unify
from nltk.parse.api import ParserI
from nltk.sem.logic import Variable
from nltk.tree import ProbabilisticTree
from nltk.tree import Tree as NltkTree

from ._errors import ChartlogWarning, Error
from ._from_nltk import as_dict, distinct_productions
from ._grammar import Grammar
from ._inputs import Path
from ._parse import Parse
from ._parser import Parser
from ._schema import Schema
from ._tree import Tree

__all__ = [
    "BottomUpChartParser",
    "BottomUpLeftCornerChartParser",
    "ChartParser",
    "EarleyChartParser",
    "FeatureChartParser",
    "FeatureEarleyChartParser",
    "InsideChartParser",
    "LeftCornerChartParser",
    "TopDownChartParser",
    "ViterbiParser",
]

_IGNORED_OPTIONS = {
    "beam_size",
    "chart_class",
    "strategy",
    "trace",
    "trace_chart_width",
    "use_agenda",
}
#: After this many trees, find out whether there is an end to them.
_MANY_TREES = 100
#: A feature that no grammar has.
_MARK = "chartlog_production"


class _Names:
    """Names for NLTK's symbols, which may be any hashable values and are compared exactly."""

    def __init__(self) -> None:
        self.of_symbol: dict[Any, str] = {}

    def add(self, symbol: Any) -> str:
        if symbol not in self.of_symbol:
            # A plain name stays, for rules that mention it. A stand-in is not itself printable.
            is_plain = (
                isinstance(symbol, str)
                and symbol.isprintable()
                and symbol.split() == [symbol]
                and unicodedata.is_normalized("NFC", symbol)
            )
            self.of_symbol[symbol] = symbol if is_plain else f"\ue000{len(self.of_symbol)}"
        return self.of_symbol[symbol]


class ChartParser(ParserI):  # type: ignore[misc]
    """All trees of a sentence under a `CFG`. `parser` is the `chartlog.Parser` that does the work.

    Under a grammar with a cycle there may be infinitely many, and then there is a warning.
    """

    def __init__(
        self,
        grammar: Any,
        *_search_options: Any,
        schema: Schema | Path | None = None,
        max_items: int | None = None,
        timeout: float | None = None,
        max_time: float | None = None,
        **ignored: Any,
    ) -> None:
        if unexpected := sorted(ignored.keys() - _IGNORED_OPTIONS):
            raise TypeError(f"unexpected keyword argument {unexpected[0]!r}")
        self._grammar, self._names = grammar, _Names()
        self._productions = distinct_productions(grammar)
        with warnings.catch_warnings():
            # NLTK has accepted the grammar, and it has no lines for a warning to point at.
            warnings.simplefilter("ignore", ChartlogWarning)
            converted = Grammar.from_dict(self._as_dict())
        self.parser = Parser(converted, schema, max_items=max_items, timeout=timeout or max_time)

    def grammar(self) -> Any:
        """The grammar that was given."""
        return self._grammar

    def trace(self, trace: int = 2) -> None:
        """Does nothing. `parser.parse(tokens).proof()` shows how a sentence was parsed."""

    def parse(self, tokens: Iterable[Any], tree_class: Any = NltkTree) -> Iterator[Any]:
        """The trees of a sentence, each built when it is asked for."""
        tokens = list(tokens)
        return self._trees(self.parser.parse(self._words(tokens)), tokens, tree_class)

    def parse_sents(
        self, sents: Iterable[Iterable[Any]], tree_class: Any = NltkTree
    ) -> Iterator[Iterator[Any]]:
        """`parse` for each sentence, on all cores."""
        ahead, behind = itertools.tee(map(list, sents))
        parses = self.parser.parse_many(map(self._words, ahead), trees=1)
        return (self._trees(parse, next(behind), tree_class) for parse in parses)

    def _as_dict(self) -> dict[str, Any]:
        if isinstance(self._grammar.start(), FeatStruct):
            raise TypeError("a grammar with features needs FeatureChartParser")
        return as_dict(self._grammar, self._names.add)

    def _words(self, tokens: list[Any]) -> list[str]:
        self._grammar.check_coverage(tokens)
        return [self._names.of_symbol[token] for token in tokens]

    def _trees(self, parse: Parse, tokens: list[Any], tree_class: Any) -> Iterator[Any]:
        if parse.reason is not None:
            raise Error(parse.reason, "usage" if parse.verdict == "unsupported" else "limit")
        trees = (self._convert(tree, tokens, tree_class) for tree in self._wanted(parse))
        return (tree for tree in trees if tree is not None)

    def _wanted(self, parse: Parse) -> Iterator[Tree]:
        for number, tree in enumerate(parse):
            if number == _MANY_TREES and parse.count() == math.inf:
                message = "a cycle in the grammar gives this sentence infinitely many trees"
                warnings.warn(message, ChartlogWarning, stacklevel=4)
            yield tree

    def _convert(self, tree: Tree, tokens: list[Any], tree_class: Any) -> Any:
        words, numbers = iter(tokens), iter(tree._native.productions())

        def node(_label: str, children: list[Any]) -> Any:
            if (number := next(numbers)) is None:
                raise Error(f"the trees of `{self.parser.schema.name}` are not made of productions")
            return self._node(self._productions[number], children, tree_class)

        return tree.fold(node, lambda _word: next(words))

    def _node(self, production: Any, children: list[Any], tree_class: Any) -> Any:
        return tree_class(production.lhs().symbol(), children)

    def __repr__(self) -> str:
        return f"<chartlog.nltk.{type(self).__name__} for {self._grammar!r}>"


class _Clash(Exception):
    """Values that only NLTK understands do not unify."""


class FeatureChartParser(ChartParser):
    """All trees of a sentence under a `FeatureGrammar`, labelled as NLTK labels them.

    The search leaves out values that only NLTK understands, such as logical expressions. NLTK then
    unifies the categories of each tree that was found, which puts those values in.
    """

    def _as_dict(self) -> dict[str, Any]:
        written = as_dict(self._grammar, self._names.add, _without_logic)
        # Productions that differ only in what was left out must stay apart.
        seen = set()
        for number, production in enumerate(written["productions"]):
            if (spelling := repr(production)) in seen:
                marked = self._productions[number].lhs().copy()
                marked[_MARK] = number
                production["lhs"] = _without_logic(marked)
            seen.add(spelling)
        return written

    def _convert(self, tree: Tree, tokens: list[Any], tree_class: Any) -> Any:
        try:
            converted = super()._convert(tree, tokens, tree_class)
        except _Clash:
            return None
        start = self._grammar.start()
        if isinstance(start, FeatStruct) and unify(converted.label(), start) is None:
            return None
        return converted

    def _node(self, production: Any, children: list[Any], tree_class: Any) -> Any:
        lhs = production.lhs()
        if not isinstance(lhs, FeatStruct):
            return super()._node(production, children, tree_class)
        bindings: dict[Any, Any] = {}
        categories = [it for it in (lhs, *production.rhs()) if isinstance(it, FeatStruct)]
        used = {variable for category in categories for variable in category.variables()}
        for wanted, child in zip(production.rhs(), children, strict=True):
            if isinstance(wanted, FeatStruct):
                found = child.label().rename_variables(used_vars=used)
                used |= found.variables()
                if unify(wanted, found, bindings, rename_vars=False) is None:
                    raise _Clash
        label = lhs.substitute_bindings(bindings) if bindings else lhs
        label.freeze()
        return tree_class(label, children)


def _without_logic(category: Any) -> str:
    """The category in NLTK's notation, with only atoms, variables and structures as values."""
    kept = category.copy(deep=True)
    for structure in [it for it in kept.walk() if isinstance(it, FeatDict)]:
        for feature, value in list(structure.items()):
            if not isinstance(value, str | int | Variable | FeatDict):
                del structure[feature]
    return repr(kept)


class InsideChartParser(ChartParser):
    """All trees of a sentence under a `PCFG`, best first, with a probability at each node."""

    def _as_dict(self) -> dict[str, Any]:
        if not all(hasattr(production, "prob") for production in self._productions):
            raise Error(f"{type(self).__name__} needs a probabilistic grammar")
        return super()._as_dict()

    def _node(self, production: Any, children: list[Any], tree_class: Any) -> Any:
        # Logarithms, in base 2 as NLTK has them, do not underflow on a long sentence.
        own = math.log2(production.prob()) if production.prob() else -math.inf
        below = sum(child.logprob() for child in children if isinstance(child, ProbabilisticTree))
        return ProbabilisticTree(production.lhs().symbol(), children, logprob=own + below)


class ViterbiParser(InsideChartParser):
    """The most probable tree of a sentence under a `PCFG`, with a probability at each node."""

    def _wanted(self, parse: Parse) -> Iterator[Tree]:
        return iter(parse.trees(1))


# NLTK's strategies differ in their cost and not in their trees.
BottomUpChartParser = BottomUpLeftCornerChartParser = LeftCornerChartParser = ChartParser
EarleyChartParser = TopDownChartParser = ChartParser
FeatureEarleyChartParser = FeatureChartParser
