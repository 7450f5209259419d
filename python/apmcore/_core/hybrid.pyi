from .run import Method

__all__ = ["hybrid"]

def hybrid(
    population: int, continuous_refinement: bool, discrete_refinement: bool, restarts: bool
) -> Method: ...
