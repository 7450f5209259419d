from collections.abc import Sequence

from .run import Method

__all__ = ["rcss"]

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
