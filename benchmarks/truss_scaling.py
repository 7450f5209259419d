"""How the time to set up and to analyse a truss grows with its members.

python benchmarks/truss_scaling.py [--members 200 2000 20000] [--rounds 20]
"""

import argparse
import itertools
import math
import timeit

import numpy as np

import apmcore as apm

Shape = tuple[int, ...]


def lattice(shape: Shape) -> apm.Truss:
    """Unit squares or cubes, braced on every face, held at one end and loaded at the other."""
    dimension = len(shape)
    names = {point: str(point) for point in itertools.product(*map(range, shape))}
    steps = [step for step in itertools.product((0, 1), repeat=dimension) if 0 < sum(step) < 3]
    members = [
        (name, names[other])
        for point, name in names.items()
        for step in steps
        if (other := tuple(map(sum, zip(point, step, strict=True)))) in names and other[0] > 0
    ]
    tip = names[max(names)]
    return apm.Truss(
        nodes={name: point for point, name in names.items()},
        members=members,
        supports={name: "pinned" for point, name in names.items() if point[0] == 0},
        loads=[{tip: force} for force in np.eye(dimension)[:2]],
        material={"elastic_modulus": 2e8, "density": 7850},
        limits={"stress": 2e5},
    )


def shapes(members: int) -> dict[str, Shape]:
    side = round(math.sqrt(members / 3) + 1)
    return {
        "Planar girder": (members // 4 + 1, 2),
        "Spatial mast": (round(members / 13) + 1, 2, 2),
        "Square panel": (side, side),
    }


def measure(shape: Shape, rounds: int) -> tuple[int, float, float]:
    """The members, and the least seconds to set up and for one native evaluation."""
    set_up = min(timeit.repeat(lambda: lattice(shape), number=1, repeat=3))
    truss = lattice(shape)
    areas = np.random.default_rng(1).uniform(1, 10, len(truss.group_names))
    model = truss._fresh_model()
    seconds = min(timeit.repeat(lambda: model.evaluate(areas), number=5, repeat=rounds)) / 5
    return len(areas), set_up, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, nargs="+", default=[200, 2_000, 20_000])
    parser.add_argument("--rounds", type=int, default=20)
    options = parser.parse_args()

    print("| Structure | Members | Set-up | Analysis | Per member |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for kind, size in itertools.product(shapes(0), options.members):
        members, set_up, seconds = measure(shapes(size)[kind], options.rounds)
        print(
            f"| {kind} | {members:,} | {1e3 * set_up:,.0f} ms | {1e6 * seconds:,.0f} µs "
            f"| {1e9 * seconds / members:,.0f} ns |"
        )


if __name__ == "__main__":
    main()
