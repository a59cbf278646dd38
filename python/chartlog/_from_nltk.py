"""NLTK's grammars as a fact file has them. NLTK itself is not imported."""

from collections.abc import Callable, Mapping
from typing import Any

from ._errors import Error


def _string(symbol: object) -> str:
    if not isinstance(symbol, str):
        raise Error(f"the symbol {symbol!r} is not a string; `chartlog.nltk` takes any", "grammar")
    return symbol


def distinct_productions(grammar: Any) -> list[Any]:
    """NLTK allows a production twice, even with two probabilities. Its best tree has the higher."""
    if not (hasattr(grammar, "productions") and hasattr(grammar, "check_coverage")):
        raise TypeError(f"expected one of NLTK's grammars, not {type(grammar).__name__}")
    distinct: dict[Any, Any] = {}
    for production in grammar.productions():
        sides = production.lhs(), production.rhs()
        kept = distinct.setdefault(sides, production)
        if hasattr(production, "prob") and production.prob() > kept.prob():
            distinct[sides] = production
    return list(distinct.values())


def as_dict(
    grammar: Any,
    name: Callable[[Any], str] = _string,
    structure: Callable[[Any], str] = repr,
) -> dict[str, Any]:
    """The `distinct_productions`, in their order.

    `name` spells a word or a plain category, and `structure` a category with features.
    """
    productions = distinct_productions(grammar)
    has_features = isinstance(grammar.start(), Mapping)

    def category(symbol: Any) -> str:
        return structure(symbol) if has_features else name(symbol.symbol())

    def element(symbol: Any) -> dict[str, str]:
        is_category = hasattr(symbol, "symbol")
        return {"nonterminal": category(symbol)} if is_category else {"terminal": name(symbol)}

    def convert(production: Any) -> dict[str, Any]:
        sides = {"lhs": category(production.lhs()), "rhs": list(map(element, production.rhs()))}
        return sides | {"weight": production.prob()} if hasattr(production, "prob") else sides

    return {
        "start": category(grammar.start()),
        "formalism": "features" if has_features else "context-free",
        "productions": list(map(convert, productions)),
    }
