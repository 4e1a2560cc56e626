"""Every client's trip to every site, as a matrix."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from opuntia.base.shares import people_of
from opuntia.base.watch import Watch
from opuntia.errors import InputError
from opuntia.model.geography import Geography
from opuntia.model.ids import Ids
from opuntia.model.locating import locations_of, open_spots, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix, check_size
from opuntia.model.network import Network
from opuntia.model.rows import NO_TRIPS, Facility
from opuntia.model.tracing import coordinates_of
from opuntia.questions.by_site import places_of
from opuntia.questions.posing.options import Locations, Options, Sites, Travel
from opuntia.questions.posing.sites import trips_between
from opuntia.questions.solving import as_travelled
from opuntia.solvers.trips.dense import every_trip


def trips(
    network: Network | Matrix,
    sites: Sites = "vertices",
    *,
    existing: Locations = (),
    travel: Travel | None = None,
    threads: int | None = None,
) -> Matrix:
    """The `Matrix` of each client's trip to each of `sites`, and to the `existing` centers after them.

    Trips obey one-way streets, turns and legs. A site goes by the id in its own file, or else by its name, its vertex
    or its number. `write(matrix, "trips.csv")` saves a table that `read_matrix` reads back.

    >>> path = Network.from_edges([("a", "b", 2), ("b", "c", 1)])
    >>> trips(path, ["a", "c"]).costs.tolist()
    [[0.0, 3.0], [2.0, 1.0], [3.0, 0.0]]
    """
    options = Options(sites=sites, travel=travel, threads=threads)
    network = as_travelled(network, options)
    if isinstance(sites, str):
        sites = locations_of(network, open_spots(network))
    places = [*places_of(network, sites, "sites"), *places_of(network, existing, "existing")]
    ids, places = _ids(places)
    clients = np.flatnonzero(network.weight).astype(np.int32)
    if not (len(clients) and places):
        raise InputError(f"There are no {'sites' if len(clients) else 'clients'}, and so no trips. Give at least one.")
    check_size(len(clients), len(places), "The table of trips")
    found = trips_between(network, spots_of(network, places, "site"), clients, options.direction)
    drawn, rows = network.geography, network._rows
    if drawn is not None:
        xy = np.vstack([drawn.xy[clients], coordinates_of(network, places)])
        drawn = Geography(xy, drawn.crs, drawn.lonlat, credit=drawn.credit)
    return Matrix([[0]])._with(
        costs=np.ascontiguousarray(every_trip(found, Watch(None, None, options.cores))),
        weight=network.weight[clients],
        clients=Ids(network.ids.take(clients)),
        sites=Ids(ids),
        names=None if network.names is None else [network.names[client] for client in clients.tolist()],
        geography=drawn,
        length_unit=network.length_unit,
        notes=network.notes,
        _site_names=[at.name if isinstance(at, Facility) else None for at in places],
        _people=None if network._people is None else people_of(network)[clients],
        _absent=network._absent,
        _counts=network._counts,
        _rows=rows and rows._replace(reason=np.where(network.ids.find(rows.ids) < 0, rows.reason, np.int8(NO_TRIPS))),
        _starts_at_rows=network._starts_at_rows if isinstance(network, Matrix) else options.direction == "to-center",
    )


def _ids(places: Sequence[Location]) -> tuple[list[Hashable], list[Location]]:
    """Distinct ids, and their places. One that is listed twice under one id is one site."""
    found: dict[Hashable, Location] = {}
    for number, at in enumerate(places, 1):
        own = [at.rows.ids and at.rows.ids[at.row], at.name] if isinstance(at, Facility) else []
        id = next((one for one in (*own, at.vertex) if one not in (None, "")), f"site {number}")
        while found.setdefault(id, at) != at:
            id = f"{id} ({number})"
    return list(found), list(found.values())
