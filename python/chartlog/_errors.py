"""Errors and warnings."""

import functools
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
T = TypeVar("T")


class Place(NamedTuple):
    """A place in a file. Lines and columns count from 1."""

    file: str
    line: int
    column: int


class Error(ValueError):
    """Bad input, or a limit that was reached in answering a question.

    `kind` is "io", "encoding", "grammar", "input", "rules", "usage", "limit", "no-trees" or
    "internal". `message` is one line. `report`, which `str` gives too, is what the command
    shows: it quotes the faulty line, with a caret.
    """

    __module__ = "chartlog"

    def __init__(
        self,
        message: str,
        kind: str = "usage",
        report: str | None = None,
        place: tuple[str, int, int] | None = None,
    ) -> None:
        super().__init__(message, kind, report, place)
        self.message = message
        self.kind = kind
        self.report = report or f"error: {message}"
        self.place = Place(*place) if place else None

    def __str__(self) -> str:
        return self.report.removeprefix("error: ")


class ChartlogWarning(UserWarning):
    """Something was read or found, but may not be what its author meant."""


def warn_of(messages: Iterable[str], calls_between: int = 0) -> None:
    """Issue warnings, as if from the line that called a `checked` function."""
    for message in messages:
        warnings.warn(message, ChartlogWarning, stacklevel=4 + calls_between)


def checked(function: Callable[Arguments, T]) -> Callable[Arguments, T]:
    """Raise `Error` for values that cannot cross between Python and the library."""

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> T:
        try:
            return function(*args, **kwargs)
        except UnicodeError as cause:
            raise Error(f"the text is not valid Unicode: {cause}", "encoding") from None
        except OverflowError as cause:
            raise Error(f"a number is out of range: {cause}") from None
        except RecursionError:
            raise Error("a value is nested too deeply for Python", "limit") from None

    return call


def expect(value: Any, kind: type[T], name: str) -> T:
    """`value`, if it is of this type."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value
