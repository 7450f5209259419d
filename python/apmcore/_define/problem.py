"""A design problem: a function, its variables and its constraints."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import finite_number, flag, shown
from .adapters import pygmo_arguments, pymoo_arguments
from .constraints import Declared, check_declared
from .evaluation import ConstraintValues, Evaluation
from .layout import Layout
from .native import NativeFunction, UnboundFunction
from .reading import Field, Reader, Reading
from .space import Design, DesignSpace


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A function to minimise over some variables, subject to constraints.

    Args:
        function: Returns `f`, `(f, g)` or `(f, g, h)`, feasible when `g <= 0` and `|h| <= 1e-4`;
            or `(f, responses)` if `constraints` is given. None will do for an `Optimizer`.
        variables: A sequence, and `function` receives an array; or a mapping, and it receives
            keyword arguments. Each is a variable or a `(low, high)` pair.
        constraints: A limit such as `at_most(5)` for each response, by name or by position.
        maximize: Whether a larger objective is better.
        vectorized: Whether `function` and `precheck` take and return one row per design.
        precheck: Takes the same arguments and returns cheap constraints `g`. Where one is above
            zero, `function` is not called.
        name: For tables and reports.
        best_known: The best objective known, for tables and reports. No search sees it.
    """

    function: Callable[..., Any] | UnboundFunction | None
    variables: Mapping[str, Any] | Sequence[Any]
    _: KW_ONLY
    constraints: Declared | None = None
    maximize: bool = False
    vectorized: bool = False
    precheck: Callable[..., Any] | None = None
    name: str | None = None
    best_known: float | None = None
    _space: DesignSpace = field(init=False)

    def __post_init__(self) -> None:
        native = self.function if isinstance(self.function, NativeFunction) else None
        space = DesignSpace(self.variables, native.variable_names if native else None)
        if not isinstance(self.name, str | None):
            raise TypeError(f"name must be a string, got {shown(self.name)}")
        by_name = dict(zip(space.names, space.variables, strict=True))
        vars(self).update(
            _space=space,
            variables=by_name if space.by_keyword else space.variables,
            constraints=check_declared(self.constraints),
            maximize=flag("maximize", self.maximize),
            vectorized=flag("vectorized", self.vectorized),
        )
        if self.best_known is not None:
            vars(self).update(best_known=finite_number("best_known", self.best_known))
        if isinstance(self.function, UnboundFunction):
            vars(self).update(function=self.function.bind(space.names))
        if isinstance(self.function, NativeFunction):
            self._check_native()
        _check_callable("function", self.function, space)
        _check_callable("precheck", self.precheck, space)

    def __repr__(self) -> str:
        label = "" if self.name is None else f" {self.name!r}"
        goal = "maximise" if self.maximize else "minimise"
        return f"<Problem{label}: {goal} over {shown(list(self._space.names))}>"

    @classmethod
    def from_pymoo(cls, problem: Any) -> "Problem":
        """Wraps a single-objective pymoo problem. Mixed variables give the mapping form."""
        return cls(**pymoo_arguments(problem))

    @classmethod
    def from_pygmo(cls, problem: Any) -> "Problem":
        """Wraps a single-objective `pygmo.problem`, or anything that one can be made from."""
        return cls(**pygmo_arguments(problem))

    def evaluate(self, x: Design) -> Evaluation:
        """Calls the function on one design, given by name or in order.

        A number that its variable does not allow is passed on, and counts as a violation. If the
        precheck is violated, the function is not called and `fun` is NaN.
        """
        if self.function is None:
            raise TypeError("this problem has no function to evaluate")
        values = self._space.encode("x", x)
        reading = Reading(math.nan, np.empty(0), (), {})
        cheap = self._read_one(values, precheck=True) if self.precheck else reading
        if passed := bool(np.all(cheap.responses <= 0)):
            reading = self._read_one(values)
        layout = self._layout(cheap.fields + reading.fields)
        responses = np.concatenate([cheap.responses, reading.responses])
        maxcv = math.inf
        if np.isfinite(responses).all() and (math.isfinite(reading.objective) or not passed):
            outside = np.abs(values - self._space.nearest(values)).max()
            maxcv = float(layout.violations(responses).max(initial=outside))
        constraints = ConstraintValues(layout, responses)
        return Evaluation(reading.objective, maxcv == 0, maxcv, constraints, reading.outputs)

    def _call(self, values: NDArray[np.float64], *, precheck: bool = False) -> Any:
        function = self.precheck if precheck else self.function
        assert callable(function)
        return self._space.call(function, values)

    def _read(self, returned: Any, rows: int | None = None, *, precheck: bool = False) -> Reading:
        reader = Reader(self.constraints, rows)
        return reader.read_precheck(returned) if precheck else reader.read(returned)

    def _read_one(self, values: NDArray[np.float64], *, precheck: bool = False) -> Reading:
        rows = 1 if self.vectorized else None
        returned = self._call(values[None] if rows else values, precheck=precheck)
        reading = self._read(returned, rows, precheck=precheck)
        return reading.row(0) if rows else reading

    def _layout(self, fields: tuple[Field, ...]) -> Layout:
        names = (
            self.function.constraint_names if isinstance(self.function, NativeFunction) else None
        )
        return Layout(fields, self.constraints, names)

    def _check_native(self) -> None:
        if not self._space.direct:
            raise TypeError(
                "a compiled function receives only numbers: use Discrete, or an Integer index, "
                "in place of Choice and Catalogue"
            )
        if self.vectorized:
            raise ValueError("vectorized must be False for a compiled function, got True")
        _ = self._native_layout  # refuses limits that do not match the responses

    @cached_property
    def _native_layout(self) -> Layout:
        """A native model states its number of responses, so no call is needed."""
        assert isinstance(self.function, NativeFunction)
        return self._layout(self._read((0.0, np.zeros(len(self.function.constraint_names)))).fields)


def _check_callable(what: str, function: Any, space: DesignSpace) -> None:
    if function is None:
        return
    if hasattr(function, "argtypes") or hasattr(function, "native_name"):
        raise TypeError(
            f"{what} is a ctypes pointer or a Numba cfunc; as a Problem's function, wrap it in "
            "apmcore.compiled(function, responses=...)"
        )
    if not callable(function):
        raise TypeError(f"{what} must be callable, got {shown(function)}")
    if not inspect.isfunction(function):  # other callables may misreport their signature
        return
    signature = inspect.signature(function, follow_wrapped=False)
    try:
        if space.by_keyword:
            signature.bind(**dict.fromkeys(space.names))
        else:
            signature.bind(None)
    except TypeError as error:
        receives = (
            f"a mapping, so it receives the keyword arguments {list(space.names)[:50]}"
            if space.by_keyword
            else "a sequence, so it receives one array"
        )
        raise TypeError(
            f"{what} {function.__name__}{signature} does not fit: variables is {receives} ({error})"
        ) from None
