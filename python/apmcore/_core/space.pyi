from collections.abc import Sequence

__all__ = ["Space", "Variable"]

class Variable:
    @staticmethod
    def real(low: float, high: float, log: bool = False) -> Variable: ...
    @staticmethod
    def grid(
        origin: float, stride: float, divisor: float, count: float, log: bool = False
    ) -> Variable: ...
    @staticmethod
    def table(values: Sequence[float]) -> Variable: ...
    @staticmethod
    def choice(count: int) -> Variable: ...
    @staticmethod
    def catalogue(count: int, properties: Sequence[float]) -> Variable: ...

class Space:
    def __init__(self, variables: Sequence[Variable]) -> None: ...
