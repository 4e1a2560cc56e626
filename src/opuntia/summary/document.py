"""A summary before it is rendered. Rendering is the one place where users' text is made harmless."""

from __future__ import annotations

import html
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from opuntia.base.wording import printable


class Table(NamedTuple):
    """`align` has "<" or ">" for each column. `footer` says what was left out."""

    title: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    footer: str = ""

    def text(self) -> str:
        rows = [[printable(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(_padded, row, widths, self.align)).rstrip() for row in rows]
        return "\n".join([self.title, *lines, *([f"  {self.footer}"] if self.footer else [])])

    def html(self) -> str:
        body = "\n".join(self._html_row(row, "td") for row in self.rows)
        return (
            f"<h4>{escaped(self.title)}</h4>\n<table><thead>{self._html_row(self.header, 'th')}</thead>\n"
            f"<tbody>{body}</tbody></table>" + (f"\n<p>{escaped(self.footer)}</p>" if self.footer else "")
        )

    def _html_row(self, row: Sequence[str], tag: str) -> str:
        sides = ("left" if side == "<" else "right" for side in self.align)
        cells = (
            f'<{tag} style="text-align:{side}">{escaped(cell)}</{tag}>' for cell, side in zip(row, sides, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"


class Document(NamedTuple):
    """A headline, sentences that explain it, and tables."""

    headline: str
    sentences: Sequence[str]
    tables: Sequence[Table] = ()

    def text(self) -> str:
        opening = "\n".join(printable(line) for line in (self.headline, *self.sentences))
        return "\n\n".join([opening, *(table.text() for table in self.tables)])

    def html(self) -> str:
        sentences = "<br>\n".join(map(escaped, self.sentences))
        parts = [f"<h3>{escaped(self.headline)}</h3>", f"<p>{sentences}</p>", *(table.html() for table in self.tables)]
        # Without these classes a notebook would typeset an id such as $x$.
        return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def escaped(text: str) -> str:
    return html.escape(printable(text))


def _width(text: str) -> int:
    """The columns that `text` takes on a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(cell: str, width: int, side: str) -> str:
    padding = " " * (width - _width(cell))
    return cell + padding if side == "<" else padding + cell
