"""A parser for XML that expands no entities and fetches nothing."""

from __future__ import annotations

from xml.parsers import expat

from opuntia.errors import InputError


def guarded_parser(label: str) -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise InputError(
            f"{label}, line {parser.CurrentLineNumber}: XML entities and default attributes are not accepted, as "
            "they can expand without limit. Remove the DOCTYPE, or export the file again."
        )

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = parser.SkippedEntityHandler = parser.AttlistDeclHandler = refuse
    return parser
