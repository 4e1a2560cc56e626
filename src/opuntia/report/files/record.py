"""An answer as JSON. The part that can be read back is defined in `opuntia.io.saved`."""

from __future__ import annotations

import json
from pathlib import Path

from opuntia.io.fingerprint import network_record, plain
from opuntia.io.saved import FORMAT, Record, as_record, location_record, long_lists, number_record
from opuntia.model.solution import Solution
from opuntia.report.answer import Answer
from opuntia.report.files import compared
from opuntia.report.summary.curve import gains, has_trips
from opuntia.report.summary.goals import improvement
from opuntia.report.summary.service import left_out
from opuntia.report.summary.terms import all_people, leaves_out


def write(answer: Answer, path: Path) -> None:
    path.write_text(as_json(answer) + "\n", "ascii")


def as_json(answer: Answer) -> str:
    network = answer.solution.network
    if answer.comparison is not None:
        record = {"format": FORMAT, **compared.record(answer.comparison)}
    else:
        record = _curve(answer) if answer.curve else _single(answer)
    shared = {"length_unit": network.length_unit, "notes": list(network.notes), "network": network_record(network)}
    return dumps(record | shared)


def dumps(record: Record) -> str:
    """Strict JSON in ASCII, with a line for each key and for each item of a list."""
    encode = json.JSONEncoder(allow_nan=False).encode

    def lines(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        return encode(value)

    return "{\n" + ",\n".join(f"  {encode(key)}: {lines(value)}" for key, value in record.items()) + "\n}"


def _single(answer: Answer) -> Record:
    solution, best = answer.solution, answer.best
    record = as_record(solution) | ({} if answer.hurried else _service(solution))
    if best is not None:
        record |= number_record("gain", improvement(solution, best)) | {
            "optimum": as_record(best) | ({} if answer.hurried else _trips(best))
        }
    if answer.leeway is not None:
        places = [[location_record(at) | {"cost": cost} for at, cost in each.items()] for each in answer.leeway.places]
        record |= {"leeway_cost": answer.leeway.cost, "leeway": places}
    return record | long_lists(solution)


def _service(solution: Solution) -> Record:
    loads = [
        {
            "clients": int(load.clients),
            "weight": float(load.weight),
            "farthest": plain(load.farthest),
            "distance": None if load.farthest is None else float(load.distance),
        }
        for load in solution.assignment.loads
    ]
    record = {**_trips(solution), "loads": loads, "worst": plain(solution.assignment.worst)}
    if solution.capacities is not None:
        for load, capacity in zip(loads, solution.capacities, strict=True):
            load["capacity"] = plain(float(capacity))
        record["displaced"] = float(solution.assignment.displaced)
        record["unplaced"] = float(solution.assignment.unplaced.sum())
    return record


def _trips(solution: Solution) -> Record:
    assignment = solution.assignment
    record = number_record("mean_trip", assignment.mean) | number_record("longest_trip", assignment.longest)
    if leaves_out(solution):
        (clients, people), absent = left_out(solution), solution.network._absent
        record["served_share"] = 1 - (people + absent.weight) / (all_people(solution.network) or 1)
        record["left_out"] = {"clients": clients + absent.clients, "weight": people + absent.weight}
    return record


def _curve(answer: Answer) -> Record:
    steps = zip(answer.curve, gains(answer.curve), strict=True)
    served = not answer.hurried and has_trips(answer.curve)
    solutions = [as_record(one) | number_record("gain", fall) | (_trips(one) if served else {}) for one, fall in steps]
    return {"format": FORMAT, "question": answer.kind, "solutions": solutions}
