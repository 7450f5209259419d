"""The closed-form problems of Lemonge, Barbosa, Borges and Silva (2010), section 4.

Other papers give the same names to slightly different models, with other optima.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from .. import _core
from .native import NativeFunction
from .problem import Problem
from .variables import Discrete, Integer, Real


def _model(name: str) -> _core.Model:
    """Pickle can name this function, unlike the extension's own."""
    return _core.design_problem(name)


def _problem(
    name: str, variables: Mapping[str, object], constraints: Sequence[str], best_known: float
) -> Problem:
    function = NativeFunction(partial(_model, name), tuple(constraints), tuple(variables))
    return Problem(function, list(variables.values()), name=name, best_known=best_known)


def _spring() -> Problem:
    variables = {"N": (2, 15), "D": (0.25, 1.3), "d": (0.05, 2)}
    constraints = ["deflection", "shear", "surge", "diameter"]
    return _problem("spring", variables, constraints, 0.012665232788)


def _speed_reducer() -> Problem:
    variables = {
        "x1": (2.6, 3.6),
        "x2": (0.7, 0.8),
        "x3": Integer(17, 28),
        "x4": (7.3, 8.3),
        "x5": (7.8, 8.3),
        "x6": (2.9, 3.9),
        "x7": (5.0, 5.5),
    }
    constraints = [
        *("tooth_bending", "tooth_contact", "deflection1", "deflection2", "stress1", "stress2"),
        *("pinion_size", "min_width", "max_width", "length1", "length2"),
    ]
    return _problem("speed_reducer", variables, constraints, 2996.348165)


def _welded_beam() -> Problem:
    variables = {"h": (0.125, 10), "l": (0.1, 10), "t": (0.1, 10), "b": (0.1, 10)}
    constraints = ["shear", "bending", "weld_size", "buckling", "deflection"]
    return _problem("welded_beam", variables, constraints, 2.381134117)


def _pressure_vessel() -> Problem:
    plate = Real(0.0625, 5, step=0.0625)
    variables = {"Ts": plate, "Th": plate, "R": (10, 200), "L": (10, 200)}
    constraints = ["shell", "head", "volume", "length"]
    return _problem("pressure_vessel", variables, constraints, 6059.714335)


def _cantilever_beam() -> Problem:
    width, height = Discrete([2.4, 2.6, 2.8, 3.1]), Discrete([45.0, 50.0, 55.0, 60.0])
    widths = {"B1": Integer(1, 5), "B2": width, "B3": width, "B4": (1, 5), "B5": (1, 5)}
    heights = {"H1": Integer(30, 65), "H2": height, "H3": height, "H4": (30, 65), "H5": (30, 65)}
    per_step = [f"{kind}{step}" for kind in ("stress", "aspect") for step in range(1, 6)]
    return _problem("cantilever_beam", widths | heights, [*per_step, "deflection"], 64578.19402)


BUILTINS: dict[str, Callable[[], Problem]] = {
    "spring": _spring,
    "speed_reducer": _speed_reducer,
    "welded_beam": _welded_beam,
    "pressure_vessel": _pressure_vessel,
    "cantilever_beam": _cantilever_beam,
}
