"""The command info."""

from __future__ import annotations

from dataclasses import asdict

import opuntia
from opuntia.cli import terminal
from opuntia.cli.job import Job, read_network
from opuntia.cli.progress import Bar


def info(job: Job) -> None:
    """Show what was read: the size and shape of a network.

    For example: opuntia info edges.csv --nodes nodes.csv
    """
    from opuntia.report.files.record import FORMAT, dumps
    from opuntia.report.summary.overview import describe_matrix, describe_shape, matrix_facts

    with Bar() as bar:
        network, notes = read_network(job.source, bar), not terminal.has_shown_notes()
        if isinstance(network, opuntia.Matrix):
            facts, document = matrix_facts(network), describe_matrix(network, notes=notes)
        else:
            bar.stage("Finding the cycles")
            shape = opuntia.info(network)
            facts, document = asdict(shape), describe_shape(network, shape, notes=notes)
    record = {"format": FORMAT, **facts, "length_unit": network.length_unit, "notes": list(network.notes)}
    terminal.emit(dumps(record) if job.json else document.text())
