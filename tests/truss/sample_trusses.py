"""Descriptions that several test files share."""

from pathlib import Path

FOOTBRIDGE = Path(__file__).parents[2] / "examples" / "footbridge.toml"
MATERIAL = {"elastic_modulus": 1000, "density": 2}


def bracket(**changes):
    """A 3-4-5 wall bracket. Under its load the tie pulls with 50 and the strut pushes with 40."""
    return {
        "nodes": {"top": (0, 3), "foot": (0, 0), "tip": (4, 0)},
        "members": {"tie": ("top", "tip"), "strut": ("foot", "tip")},
        "supports": {"top": "pinned", "foot": "pinned"},
        "loads": {"hoist": {"tip": (0, -30)}},
        "material": MATERIAL,
        "limits": {"tension": 10, "compression": 5},
        "areas": {"min": 0.1, "max": 100},
    } | changes


def cantilever(bays, without=None):
    """Square bays of side 1, statically determinate, with a unit load at the tip."""
    members = {}
    for i in range(bays):
        members[f"lower{i}"] = (f"L{i}", f"L{i + 1}")
        members[f"upper{i}"] = (f"U{i}", f"U{i + 1}")
        members[f"diagonal{i}"] = (f"U{i}", f"L{i + 1}")
        members[f"post{i}"] = (f"L{i + 1}", f"U{i + 1}")
    members.pop(without, None)
    return {
        "nodes": {f"{row}{i}": (i, y) for i in range(bays + 1) for y, row in enumerate("LU")},
        "members": members,
        "supports": {"L0": "pinned", "U0": "pinned"},
        "loads": {f"L{bays}": (0, -1)},
        "material": MATERIAL,
    }
