"""The command info."""

from __future__ import annotations

from dataclasses import asdict

import opuntia
from opuntia.cli import terminal
from opuntia.cli.job import Job, as_text, read_network
from opuntia.cli.progress import Bar


def info(job: Job) -> None:
    """Show what was read: the size and shape of a network.

    For example: opuntia info edges.csv --nodes nodes.csv
    """
    from opuntia.report.files.record import FORMAT, dumps
    from opuntia.report.summary.overview import describe_matrix, describe_shape, matrix_facts

    with Bar() as bar:
        network = read_network(job.source, bar)
        if isinstance(network, opuntia.Matrix):
            facts, document = matrix_facts(network), describe_matrix(network)
        else:
            bar.stage("Finding the cycles")
            shape = opuntia.info(network)
            facts, document = asdict(shape), describe_shape(network, shape)
    record = {"format": FORMAT, **facts, "length_unit": network.length_unit, "notes": list(network.notes)}
    terminal.emit(dumps(record) if job.json else as_text(document))
