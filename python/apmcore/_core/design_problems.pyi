from .model import Model

__all__ = ["design_problem"]

def design_problem(name: str) -> Model: ...
