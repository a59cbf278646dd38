"""HTML for notebooks. Whatever comes from a user's files passes through `escape`."""

import re
from collections.abc import Iterable, Sequence
from html import escape

_LEFT = 'style="text-align: left"'
_COMMENT_OR_STRING = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\\n])*')|//.*""")
_STRING = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\\n])*'""")
_ATTRIBUTE = re.compile(r'#!?\[(?:"(?:\\.|[^"\\])*"|[^]"])*\]\s*')


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "".join(f"<{tag} {_LEFT}>{escape(str(cell))}</{tag}>" for cell in cells)

    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in rows)
    return f"<table><thead><tr>{row('th', header)}</tr></thead><tbody>{body}</tbody></table>"


def as_text(html: str) -> str:
    """Keep a notebook from typesetting what stands between two dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def _split(code: str, separator: str) -> list[str]:
    """The parts of `code` between the separators that stand in no string and no brackets."""
    masked = _STRING.sub(lambda string: "_" * len(string[0]), code)
    parts, start, depth = [], 0, 0
    for position, character in enumerate(masked):
        depth += (character in "([{") - (character in ")]}")
        ends_enum = separator == ";" and character == "}"
        if depth == 0 and (masked.startswith(separator, position) or ends_enum):
            parts.append(code[start:position])
            start = position + len(separator)
    return [part.strip() for part in [*parts, code[start:]]]


def inference_rules(source: str) -> str:
    """The clauses of a rule file that has been checked, with their premises above a line."""
    figures = []
    for statement in _split(_COMMENT_OR_STRING.sub(lambda it: it[1] or "", source), ";"):
        head, *body = _split(statement, "<--")
        if not body:
            continue
        label = re.search(r'#\[rule\("(.*?)"\)\]', head)
        conclusion = _ATTRIBUTE.sub("", head)
        premises = "&emsp;".join(escape(premise) for premise in _split(body[0], ","))
        figures.append(
            '<div style="display: flex; align-items: center; gap: 0.6em; margin: 1em 0">'
            '<div style="text-align: center; font-family: monospace">'
            f'<div style="border-bottom: 1px solid">{premises}</div>{escape(conclusion)}</div>'
            f"<i>{escape(label[1]) if label else ''}</i></div>"
        )
    return "".join(figures)
