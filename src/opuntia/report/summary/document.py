"""A summary before it is rendered. Rendering is the one place where users' text is made harmless."""

from __future__ import annotations

import html
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from opuntia.base.wording import printable


class Column(NamedTuple):
    header: str
    align: str
    cells: Sequence[str]


class Table(NamedTuple):
    """`align` has "<" or ">" for each column. `footer` says what was left out."""

    title: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    footer: str = ""

    @classmethod
    def of(cls, title: str, columns: Sequence[Column], footer: str) -> Table:
        header, align, cells = zip(*columns, strict=True)
        return cls(title, header, "".join(align), list(zip(*cells, strict=True)), footer)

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
    """A headline, sentences that explain it, and tables. The fine print and the reader's notes come last."""

    headline: str
    sentences: Sequence[str]
    tables: Sequence[Table] = ()
    fine_print: Sequence[str] = ()
    notes: Sequence[str] = ()

    @property
    def closing(self) -> list[str]:
        return [*self.fine_print, *(f"Note: {note}" for note in self.notes)]

    def text(self) -> str:
        opening, closing = (
            "\n".join(map(printable, part)) for part in ((self.headline, *self.sentences), self.closing)
        )
        return "\n\n".join(filter(None, [opening, *(table.text() for table in self.tables), closing]))

    def html(self) -> str:
        sentences, closing = ("<br>\n".join(map(escaped, lines)) for lines in (self.sentences, self.closing))
        parts = [f"<h3>{escaped(self.headline)}</h3>", f"<p>{sentences}</p>", *(table.html() for table in self.tables)]
        parts.append(f"<p><small>{closing}</small></p>")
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
