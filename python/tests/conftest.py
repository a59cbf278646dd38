"""What the tests share. They run against the installed package."""

from pathlib import Path

import pytest

import chartlog


@pytest.fixture
def root() -> Path:
    """The repository."""
    return Path(__file__).parents[2]


@pytest.fixture
def catalan() -> chartlog.Grammar:
    return chartlog.Grammar.from_text("S -> S S [0.3] | 'a' [0.7]")
