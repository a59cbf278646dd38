"""`chartlog.nltk` against NLTK's own parsers, on seeded random grammars."""

import itertools
import pickle
import random
from collections.abc import Callable
from typing import Any

import nltk
import pytest

import chartlog
from chartlog.nltk import ChartParser, FeatureChartParser, InsideChartParser, ViterbiParser

SENTENCES = [list(it) for length in range(1, 5) for it in itertools.product("ab", repeat=length)]


def alternatives(rng: random.Random, lhs: str, category: Callable[[str], str]) -> list[str]:
    """Right sides that are not empty, and lead only to later categories if they are unary."""

    def symbol(names: str) -> str:
        name = rng.choice(names + "ab")
        return f"'{name}'" if name.islower() else category(name)

    later = "SAB"["SAB".index(lhs) + 1 :]
    lengths = [rng.choice([1, 2, 2, 3]) for _ in range(3)]
    sides = [" ".join(symbol("SAB" if n > 1 else later) for _ in range(n)) for n in lengths]
    return list(dict.fromkeys([*sides, "'b'" if lhs == "B" else "'a'"]))


def random_pcfg(seed: int) -> Any:
    rng, lines = random.Random(seed), []
    for lhs in "SAB":
        sides = alternatives(rng, lhs, str)
        shares = [rng.uniform(0.1, 1) for _ in sides]
        lines += [f"{lhs} -> {it} [{n / sum(shares)}]" for it, n in zip(sides, shares, strict=True)]
    return nltk.PCFG.fromstring(lines)


def random_feature_grammar(seed: int) -> Any:
    rng = random.Random(seed)

    def category(name: str) -> str:
        features = rng.sample([f"N={rng.choice(['sg', 'pl', '?n', '?n'])}", "G=[H=?g]"], 2)
        return f"{name}[{', '.join(features[: rng.choice([1, 2])])}]"

    lines = [f"{category(it)} -> {rhs}" for it in "SAB" for rhs in alternatives(rng, it, category)]
    return nltk.grammar.FeatureGrammar.fromstring(["% start S", *lines])


def test_the_chart_parser_gives_nltks_trees() -> None:
    compared = 0
    for seed in range(25):
        weighted = random_pcfg(seed)
        productions = [nltk.Production(it.lhs(), it.rhs()) for it in weighted.productions()]
        if seed % 5 == 0:
            productions += nltk.CFG.fromstring("S -> E 'a' E 'b' \n E -> | 'a'").productions()
        grammar = nltk.CFG(weighted.start(), productions)
        ours, theirs = ChartParser(grammar), nltk.ChartParser(grammar)
        for sentence, trees in zip(SENTENCES, ours.parse_sents(SENTENCES), strict=True):
            expected = sorted(theirs.parse(sentence), key=str)
            assert sorted(trees, key=str) == expected, (seed, sentence)
            compared += len(expected)
    assert compared > 500


def test_the_viterbi_parser_gives_nltks_tree_and_probabilities() -> None:
    compared = 0
    for seed in range(25):
        grammar = random_pcfg(seed)
        ours, theirs = ViterbiParser(grammar), nltk.ViterbiParser(grammar)
        ranking = InsideChartParser(grammar)
        for sentence in SENTENCES:
            tree, expected = ours.parse_one(sentence), theirs.parse_one(sentence)
            assert (tree is None) == (expected is None)
            if tree is None:
                continue
            assert type(tree) is type(expected)
            assert tree.prob() == pytest.approx(expected.prob())
            runners_up = itertools.islice(ranking.parse(sentence), 1, 2)
            if all(other.prob() < tree.prob() * 0.999999 for other in runners_up):
                assert nltk.Tree.convert(tree) == nltk.Tree.convert(expected)
                probabilities = [node.prob() for node in expected.subtrees()]
                assert [node.prob() for node in tree.subtrees()] == pytest.approx(probabilities)
                compared += 1
    assert compared > 100


def canonical(tree: Any) -> str:
    """The tree, with the variables of each label named in order."""
    if not isinstance(tree, nltk.Tree):
        return str(tree)
    label = tree.label()
    assert isinstance(label, nltk.grammar.FeatStructNonterminal)
    variables = sorted(label.variables(), key=lambda it: repr(label).index(it.name))
    names = {old: nltk.Variable(f"?v{number}") for number, old in enumerate(variables)}
    return f"({label.rename_variables(new_vars=names)!r} {' '.join(map(canonical, tree))})"


def test_the_feature_parser_gives_nltks_trees() -> None:
    compared = 0
    for seed in range(25):
        grammar = random_feature_grammar(seed)
        ours, theirs = FeatureChartParser(grammar), nltk.FeatureChartParser(grammar)
        for sentence in SENTENCES:
            expected = {canonical(tree) for tree in theirs.parse(sentence)}
            assert {canonical(tree) for tree in ours.parse(sentence)} == expected, (seed, sentence)
            compared += len(expected)
    assert compared > 200


def test_logical_expressions_are_composed_and_compared_as_in_nltk() -> None:
    grammar = nltk.grammar.FeatureGrammar.fromstring(r"""
        % start S
        S[SEM=<?v(?s)>] -> NP[N=?n, SEM=?s] V[N=?n, SEM=?v]/NP
        S[SEM=?s] -> NP[SEM=?s] 'is' NP[SEM=?s]
        NP[N=sg, SEM=<kim>] -> 'Kim'
        NP[N=sg, SEM=<sam>] -> 'Sam'
        V[N=sg, SEM=<\x.run(x)>]/NP -> 'runs'
        V[N=sg, SEM=<\x.manage(x)>]/NP -> 'runs'
    """)
    for sentence, count in [("Kim runs", 2), ("Kim is Kim", 1), ("Kim is Sam", 0)]:
        expected = sorted(map(str, nltk.FeatureChartParser(grammar).parse(sentence.split())))
        assert sorted(map(str, FeatureChartParser(grammar).parse(sentence.split()))) == expected
        assert len(expected) == count


def test_symbols_are_kept_exactly_whatever_they_are() -> None:
    start, odd = nltk.Nonterminal(("S", 1)), nltk.Nonterminal("noun phrase")
    words = [("dog", "NN"), "e\u0301", "\u00e9", "New York", "", 7]
    productions = [nltk.Production(start, [odd, *words[1:]]), nltk.Production(odd, words[:1])]
    parser = pickle.loads(pickle.dumps(ChartParser(nltk.CFG(start, productions), trace=2)))
    assert isinstance(parser, nltk.parse.ParserI)
    expected = nltk.Tree(("S", 1), [nltk.Tree("noun phrase", words[:1]), *words[1:]])
    assert parser.parse_all(words) == [expected]
    assert parser.parse_one([words[0], words[2], words[1], *words[3:]]) is None


def test_what_is_not_certain_is_never_an_empty_list() -> None:
    grammar = nltk.CFG.fromstring("S -> S S | 'a'")
    with pytest.raises(ValueError, match="does not cover"):
        ChartParser(grammar).parse(["b"])
    with pytest.raises(chartlog.Error, match="max_items"):
        ChartParser(grammar, max_items=5).parse(["a"] * 20)
    with pytest.raises(chartlog.Error, match="probabilistic"):
        ViterbiParser(grammar)


def test_trees_come_lazily_and_a_cycle_is_announced() -> None:
    assert ChartParser(nltk.CFG.fromstring("S -> S S | 'a'")).parse_one(["a"] * 50).height() > 5
    endless = ChartParser(nltk.CFG.fromstring("S -> S | 'a'")).parse(["a"])
    with pytest.warns(chartlog.ChartlogWarning, match="infinitely many"):
        list(itertools.islice(endless, 101))
