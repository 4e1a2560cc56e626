"""The command trips."""

from __future__ import annotations

from dataclasses import replace

import opuntia
from opuntia.base.wording import brief, count
from opuntia.cli import terminal
from opuntia.cli.job import Job, read_network
from opuntia.cli.parameters import taking
from opuntia.cli.progress import Bar
from opuntia.errors import InputError


@taking(
    "travel",
    "threads",
    sites="The sites: a FILE, or vertices (the default).",
    existing="Centers already built, which become sites too.",
    output="The .csv or .parquet file to write. May be repeated.",
    json="Print what was written as JSON.",
    all=None,
)
def trips(job: Job) -> None:
    """Write each client's trip to each site, as a table that --matrix reads back.

    For example: opuntia trips city.osm.pbf --nodes homes.gpkg --sites plots.csv -o trips.csv
    """
    if not job.output:
        raise InputError("Say where the trips go, with -o trips.csv or -o trips.parquet.")
    outputs = replace(job, kind="table of trips").check()
    with Bar() as bar:
        network = read_network(job.source, bar)
        options = job.begin_search(network, bar)
        bar.stage("Measuring the trips")
        given = {name: options[name] for name in ("sites", "existing", "travel", "threads") if name in options}
        matrix = opuntia.trips(network, **given)
        bar.stage("Writing")
        written = outputs.write(matrix)
    from opuntia.report.files.record import FORMAT, dumps
    from opuntia.report.summary.overview import describe_matrix, matrix_facts

    if (absent := network._absent).clients:
        terminal.warn(
            f"The table lacks those who are not on the network: {count(absent.clients, 'client')}, with a weight of "
            f"{brief(absent.weight)}. Shares that are worked out from it leave them out."
        )
    record = {"format": FORMAT, **matrix_facts(matrix), "length_unit": matrix.length_unit, "notes": list(matrix.notes)}
    terminal.emit(dumps(record) if job.json else describe_matrix(matrix)._replace(notes=()).text())
    for path in written:
        terminal.tell(f"Wrote {path}")
