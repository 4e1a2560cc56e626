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
    from opuntia.summary.overview import describe_shape

    with Bar() as bar:
        network = read_network(job.source, bar)
        bar.stage("Finding the cycles")
        shape = opuntia.info(network)
    if job.json:
        record = {"format": FORMAT, **asdict(shape), "length_unit": network.length_unit, "notes": list(network.notes)}
        terminal.emit(dumps(record))
    else:
        terminal.emit(describe_shape(network, shape, notes=not terminal.streams_are_one()).text())
