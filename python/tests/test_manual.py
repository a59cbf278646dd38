"""The examples in the docstrings, the manual and the notebook, and what a notebook shows."""

import doctest
import importlib
import json
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from IPython.core.interactiveshell import InteractiveShell

import chartlog


@pytest.mark.parametrize("module", ["chartlog", "chartlog._inputs", "chartlog.nltk"])
def test_docstrings(module: str) -> None:
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted > 0
    assert failed == 0


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual(page: str, root: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(root)
    blocks = re.findall(r"```pycon\n(.*?)```", (root / page).read_text("utf-8"), re.DOTALL)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > 0
    assert failed == 0


def test_the_notebook(root: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell, drawn = InteractiveShell(), set()
    for cell in json.loads((root / "examples/tour.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            outcome = shell.run_cell("".join(cell["source"]))
            outcome.raise_error()
            if "text/html" in shell.display_formatter.format(outcome.result)[0]:
                drawn.add(type(outcome.result).__name__)
    assert drawn >= {"Schema", "Tree", "Proof", "Verification", "Comparison"}


class Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: set[str] = set()
        self.text = ""
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.tags.add(tag)

    def handle_data(self, data: str) -> None:
        self.text += data


def test_users_words_stay_text_in_a_notebook() -> None:
    word = "<blink>&amp;"
    grammar = chartlog.Grammar.from_text(f"S -> '{word}'")
    rules = f'//! {word}\nrelation goal();\n#[rule("{word}")] goal() <-- start("{word}");'
    schema = chartlog.Schema.from_rules(rules, name=word)
    parser = chartlog.Parser(grammar, "earley")
    parse, rejected = parser.parse([word]), parser.parse("")
    comparison = chartlog.compare(grammar, ["earley", schema], [[word]])
    checks = grammar.verify(schema, max_length=1)
    for shown in (parse, rejected, parse.best(), parse.proof(), schema, comparison, checks):
        assert shown is not None
        page = Page(shown._repr_html_() or "")
        assert word in page.text
        assert "blink" not in page.tags


def test_a_schema_shows_its_clauses_as_inference_rules() -> None:
    rules = """relation goal(); // a; b <-- c
               #[rule("end, at; last")] goal() <-- token(0, ',', j), length(j);"""
    text = Page(chartlog.Schema.from_rules(rules)._repr_html_().partition("<details>")[0]).text
    assert text == "rules token(0, ',', j)\u2003length(j)goal()end, at; last"
