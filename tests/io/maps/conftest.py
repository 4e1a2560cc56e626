from xml.sax.saxutils import quoteattr

import pytest


def _tags(text):
    pairs = (tag.split("=") for tag in text.split())
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs)


@pytest.fixture
def town(save):
    """Save an extract at the equator.

    A node is (east, north) in metres, perhaps with tags. A way is (nodes, tags), and ways count from 1. A relation is
    (tags, from, via, to), where a list is ways and a number a node. Tags are written "key=value key=value".
    """

    def town(nodes, ways, relations=(), name="town.osm", order=lambda *parts: parts):
        points = [
            f'<node id="{node}" lon="{x / 111319.49:.7f}" lat="{y / 110574.28:.7f}">{_tags(" ".join(tags))}</node>'
            for node, (x, y, *tags) in nodes.items()
        ]
        lines = [
            f'<way id="{way}">'
            + "".join(f'<nd ref="{node}"/>' for node in refs)
            + _tags(tags if "highway" in tags or "route" in tags else f"highway=residential {tags}")
            + "</way>"
            for way, (refs, tags) in enumerate(ways, 1)
        ]
        rules = [
            f'<relation id="{relation}">'
            + "".join(
                f'<member type="{"way" if isinstance(refs, list) else "node"}" ref="{ref}" role="{role}"/>'
                for role, refs in zip(("from", "via", "to"), members, strict=True)
                for ref in (refs if isinstance(refs, list) else [refs])
            )
            + _tags(f"type=restriction {tags}")
            + "</relation>"
            for relation, (tags, *members) in enumerate(relations, 1)
        ]
        return save(f'<osm version="0.6">{"".join(map("".join, order(points, lines, rules)))}</osm>', name)

    return town


@pytest.fixture
def homes(save):
    """Save points for a `town`, each (east, north) in metres and perhaps its people. Their ids are h0, h1, ..."""

    def homes(*points, name="homes.csv"):
        rows = (f"h{i},{x / 111319.49},{y / 110574.28},{(*rest, 1)[0]}\n" for i, (x, y, *rest) in enumerate(points))
        return save("id,lon,lat,population\n" + "".join(rows), name)

    return homes
