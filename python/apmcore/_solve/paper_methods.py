"""The methods of Lemonge, Barbosa, Borges and Silva (2010), as frozen options."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from .. import _core
from .._checks import finite_number, positive_number, whole_number

_OPERATORS = (
    "random_mutation",
    "nonuniform_mutation",
    "muhlenbein_mutation",
    "discrete_crossover",
    "sbx_crossover",
)


def _check(options: object, field: str, check: Callable[..., float], *bounds: float) -> None:
    """Replaces a field by its checked value, a plain int or float."""
    object.__setattr__(options, field, check(field, getattr(options, field), *bounds))


@dataclass(frozen=True)
class RCSS:
    """The paper's real-coded steady-state genetic algorithm with adaptive penalties.

    Attributes:
        population: The number of members. The first ones are random and count as evaluations.
        selection_pressure: How many times the mean chance the best member has of being a parent.
        random_mutation: The weight of this operator. The five are chosen in proportion.
        nonuniform_mutation: The weight of Michalewicz's mutation.
        muhlenbein_mutation: The weight of Mühlenbein's mutation.
        discrete_crossover: The weight of the multi-parent discrete crossover.
        sbx_crossover: The weight of the simulated binary crossover.
        nonuniform_decay: Michalewicz's b: how fast the steps shrink as the budget is spent.
        muhlenbein_range: The scale of Mühlenbein's steps, as a share of the variable's range.
        crossover_parents: The parents of a discrete crossover.
        sbx_eta: The larger it is, the closer SBX children stay to their parents.
        update_ratio: The paper's r: penalties are updated after r × population insertions.
    """

    name: ClassVar[str] = "rcss"

    population: int = 200
    selection_pressure: float = 1.1
    random_mutation: float = 0.2
    nonuniform_mutation: float = 0.2
    muhlenbein_mutation: float = 0.2
    discrete_crossover: float = 0.2
    sbx_crossover: float = 0.2
    nonuniform_decay: float = 5.0
    muhlenbein_range: float = 0.1
    crossover_parents: int = 4
    sbx_eta: float = 2.0
    update_ratio: float = 3.0

    def __post_init__(self) -> None:
        _check(self, "population", whole_number, 2, 100_000)
        _check(self, "selection_pressure", finite_number, 1, 2)
        for operator in _OPERATORS:
            _check(self, operator, finite_number, 0, 1)
        if not any(self._weights()):
            raise ValueError(f"one of {', '.join(_OPERATORS)} must be greater than 0, got all 0")
        _check(self, "nonuniform_decay", finite_number, 0)
        _check(self, "muhlenbein_range", finite_number, 0, 1)
        _check(self, "crossover_parents", whole_number, 2, 1000)
        _check(self, "sbx_eta", finite_number, 0)
        _check(self, "update_ratio", positive_number)

    def _weights(self) -> list[float]:
        return [getattr(self, operator) for operator in _OPERATORS]

    def _build(self) -> _core.Method:
        return _core.rcss(
            self.population,
            self.selection_pressure,
            self._weights(),
            self.nonuniform_decay,
            self.muhlenbein_range,
            self.crossover_parents,
            self.sbx_eta,
            self.update_ratio,
        )


@dataclass(frozen=True)
class _BinaryGA:
    population: int = 100
    bits: int = 25
    crossover_rate: float = 0.9
    mutation_rate: float = 0.004
    elites: int = 1
    selection_pressure: float = 1.5

    def __post_init__(self) -> None:
        # Stochastic ranking takes quadratic time, during which Ctrl-C has to wait.
        _check(self, "population", whole_number, 2, 5000)
        _check(self, "bits", whole_number, 1, 50)
        _check(self, "crossover_rate", finite_number, 0, 1)
        _check(self, "mutation_rate", finite_number, 0, 1)
        _check(self, "elites", whole_number, 0, self.population - 1)
        _check(self, "selection_pressure", finite_number, 1, 2)

    def _options(self) -> _core.BinaryGaOptions:
        return _core.BinaryGaOptions(
            self.population,
            self.bits,
            self.crossover_rate,
            self.mutation_rate,
            self.elites,
            self.selection_pressure,
        )


@dataclass(frozen=True)
class APMBC(_BinaryGA):
    """The paper's baseline: the generational adaptive penalty in a Gray-coded genetic algorithm.

    Attributes:
        population: The size of a generation, elites included.
        bits: The length of each real variable's code.
        crossover_rate: The chance that two parents are crossed rather than copied.
        mutation_rate: The chance that a bit is flipped.
        elites: How many of the best pass to the next generation, without a new evaluation.
        selection_pressure: How many times the mean chance the best member has of being a parent.
    """

    name: ClassVar[str] = "apm-bc"

    def _build(self) -> _core.Method:
        return _core.binary_apm(self._options())


@dataclass(frozen=True)
class StochasticRanking(_BinaryGA):
    """The paper's baseline: Runarsson and Yao's ranking in the genetic algorithm of `APMBC`.

    Attributes:
        objective_probability: Their Pf: the chance that two designs are compared by objective
            although one is infeasible.
    """

    name: ClassVar[str] = "sr"

    objective_probability: float = 0.45

    def __post_init__(self) -> None:
        super().__post_init__()
        _check(self, "objective_probability", finite_number, 0, 1)

    def _build(self) -> _core.Method:
        return _core.stochastic_ranking(self._options(), self.objective_probability)
