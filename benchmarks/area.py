"""Cutting one town from a large extract: memory should follow the town. Linux only.

Usage: area.py FOLDER. Copies of FOLDER/files/heidelberg.osm.pbf are laid side by side. Their ids take turns, so that
every block of the file holds a part of the town, which is the worst case.
"""

import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import osmium
from measure import row, table, verdict
from osmium.osm import mutable

AREA = "8.25,49,9.15,49.9"
COPIES = (8, 40)
READ = """import sys, time, opuntia
start = time.perf_counter()
network = opuntia.read(sys.argv[1], area=sys.argv[2] or None)
print(len(network.ids), time.perf_counter() - start, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""


def tile(town: Path, path: Path, copies: int) -> Path:
    """Each copy starts at another point of the town's lists, or the file would pack far better than a real one."""
    lists: dict[str, list] = {"n": [], "w": [], "r": []}
    rank = {}
    for item in osmium.FileProcessor(str(town)):
        if item.is_relation():
            parts = [(member.type, member.ref, member.role) for member in item.members]
        else:
            parts = [node.ref for node in item.nodes] if item.is_way() else (item.lon, item.lat)
        rank[item.type_str(), item.id] = len(lists[item.type_str()])
        lists[item.type_str()].append((parts, dict(iter(item.tags))))

    def new_id(kind: str, old: int, copy: int) -> int:
        size = len(lists[kind])
        return 1 + copy + copies * ((rank[kind, old] - copy * size // copies) % size if (kind, old) in rank else size)

    with osmium.SimpleWriter(str(path)) as writer:
        for kind, items in lists.items():
            for id, (step, copy) in enumerate(product(range(len(items)), range(copies)), 1):
                parts, tags = items[(step + copy * len(items) // copies) % len(items)]
                if kind == "n":
                    writer.add_node(
                        mutable.Node(id=id, location=(parts[0] + copy % 8, parts[1] + copy // 8), tags=tags)
                    )
                elif kind == "w":
                    writer.add_way(mutable.Way(id=id, nodes=[new_id("n", node, copy) for node in parts], tags=tags))
                else:
                    members = [(of, new_id(of, ref, copy), role) for of, ref, role in parts]
                    writer.add_relation(mutable.Relation(id=id, members=members, tags=tags))
    return path


def read(what: str, path: Path, area: str = "") -> float:
    """The peak memory of a fresh process, in MB."""
    done = subprocess.run([sys.executable, "-c", READ, path, area], capture_output=True, check=True)
    vertices, seconds, peak = map(float, done.stdout.split())
    row(what, round(path.stat().st_size / 1e6), int(vertices), seconds, round(peak * 1024 / 1e6))
    return peak * 1024 / 1e6


if __name__ == "__main__" and len(sys.argv) > 1:
    town = Path(sys.argv[1], "files", "heidelberg.osm.pbf")
    table(["", "file, MB", "vertices", "seconds", "peak, MB"])
    alone = read("the town's own file", town)
    with tempfile.TemporaryDirectory() as folder:
        for copies in COPIES:
            peak = read(f"the town among {copies}", tile(town, Path(folder, f"{copies}.osm.pbf"), copies), AREA)
    verdict("Memory with an area, over that for the town's own file", peak / alone, 2)
