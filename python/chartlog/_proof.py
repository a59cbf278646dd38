"""Proofs."""

from dataclasses import dataclass
from typing import Any

from . import _html

#: A notebook shows no more steps than this.
_MOST_SHOWN = 1000


@dataclass(frozen=True)
class ProofStep:
    """One line of a `Proof`."""

    #: The conclusion, in its relation's notation.
    item: str
    #: The label of the rule that draws it.
    rule: str
    #: The earlier steps that it follows from, as indices into `Proof.steps`.
    premises: list[int]
    #: The other premises: facts of the grammar and the input, and entries of side tables.
    conditions: list[str]


class Proof:
    """A shortest proof of the goal. `str` gives numbered lines, and a notebook shows a table."""

    def __init__(self, forms: dict[str, Any]) -> None:
        self._forms = forms
        #: Each item is proved before it is used, and the last step concludes the goal.
        self.steps = [
            ProofStep(it["item"], it["rule"], [n - 1 for n in it["premises"]], it["conditions"])
            for it in forms["steps"]
        ]

    def to_dot(self) -> str:
        """The proof as a Graphviz graph."""
        return str(self._forms["dot"])

    def to_latex(self) -> str:
        """The proof as a LaTeX document."""
        return str(self._forms["latex"])

    def __str__(self) -> str:
        return str(self._forms["text"])

    def __repr__(self) -> str:
        return f"<chartlog.Proof in {len(self.steps)} steps>"

    def _repr_html_(self) -> str:
        rows = [
            (number, step.item, step.rule, ", ".join(str(n + 1) for n in step.premises))
            for number, step in enumerate(self.steps[:_MOST_SHOWN], start=1)
        ]
        hidden = len(self.steps) - len(rows)
        rest = f"<p>… and {hidden} more steps</p>" if hidden else ""
        return _html.as_text(_html.table(["", "item", "rule", "from"], rows) + rest)
