"""The beginning of a sentence, word by word."""

from __future__ import annotations

from . import _native
from ._errors import checked, warn_of


class Prefix:
    """The first words of a sentence, from `Parser.prefix` or `Parse.prefix`.

    It never changes, so a search can keep many that share their beginnings.
    """

    def __init__(self, native: _native.Prefix) -> None:
        self._native = native
        warn_of(native.warnings(), calls_between=1)

    @checked
    def after(self, *words: str) -> Prefix:
        """The prefix with these words added. The earlier ones are not parsed again."""
        return Prefix(self._native.after(words))

    @property
    def log_weights(self) -> list[float]:
        """For each k from 0, the `log_weight` of its first k words."""
        return self._native.log_weights()

    @property
    def log_weight(self) -> float:
        """The natural log of the summed weight of all sentences that begin with it."""
        return self.log_weights[-1]

    @property
    def surprisals(self) -> list[float | None]:
        """The surprisal of each word in bits, or `None` after a weight that was 0 or infinite."""
        return self._native.surprisals()

    @checked
    def next_words(self) -> dict[str | None, float | None]:
        """The probability of each word that can follow, with the key `None` for the end.

        The probabilities are `None` if the prefix's weight is infinite.
        """
        return dict(self._native.next_words())

    def __repr__(self) -> str:
        return f"<chartlog.Prefix of {len(self.surprisals)} words, log weight {self.log_weight}>"
