"""Tables for notebooks. Every cell is escaped, so that names from a user's data stay text."""

from collections.abc import Iterable, Sequence
from html import escape

_LEFT = ' style="text-align: left"'


def _table(rows: Iterable[str]) -> str:
    # The classes keep MathJax from reading dollar signs in names as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(f"<tr>{row}</tr>" for row in rows)}</table>'


def facts(pairs: Iterable[tuple[str, str]]) -> str:
    return _table(f"<th{_LEFT}>{escape(name)}</th><td{_LEFT}>{escape(value)}</td>" for name, value in pairs)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def cells(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}{_LEFT}>{escape(text)}</{tag}>" for text in texts)

    return _table([cells("th", header), *(cells("td", row) for row in rows)])


def excerpt(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> str:
    """Return the first rows of a long table, folded under a title."""
    shown = f"{total:,}" if len(rows) == total else f"the first {len(rows)} of {total:,}"
    return f"<details><summary>{escape(title)} ({shown})</summary>{table(header, rows)}</details>" if total else ""
