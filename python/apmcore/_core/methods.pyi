from collections.abc import Sequence

from .run import Method

__all__ = ["BinaryGaOptions", "binary_apm", "rcss", "stochastic_ranking"]

class BinaryGaOptions:
    def __init__(
        self,
        population: int,
        bits: int,
        crossover_rate: float,
        mutation_rate: float,
        elites: int,
        selection_pressure: float,
    ) -> None: ...

def binary_apm(options: BinaryGaOptions) -> Method: ...
def stochastic_ranking(options: BinaryGaOptions, objective_probability: float) -> Method: ...
def rcss(
    population: int,
    selection_pressure: float,
    operator_weights: Sequence[float],
    nonuniform_decay: float,
    muhlenbein_range: float,
    crossover_parents: int,
    sbx_eta: float,
    update_ratio: float,
) -> Method: ...
