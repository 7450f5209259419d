"""The CEC competition problems, as pygmo implements them."""

import numpy as np
import pygmo
from awkward_problems import Case, Vector

import apmcore as apm

# fmt: off
# Evaluations per success of the fastest entrant on each problem of CEC 2006. It leaves out
# g20 and g22, which the winner did not solve.
FASTEST_ENTRANT = {
    1: 25115, 2: 96222, 3: 24861, 4: 15281, 5: 21306, 6: 5202, 7: 26578, 8: 918, 9: 16152,
    10: 25520, 11: 3000, 12: 1308, 13: 21732, 14: 25220, 15: 10458, 16: 8730, 17: 26364,
    18: 28261, 19: 21830, 21: 38217, 23: 129550, 24: 1794,
}
# fmt: on


def cec2006(number: int) -> tuple[apm.Problem, float]:
    """The problem, and the objective that the competition counted as a success."""
    model = pygmo.cec2006(number)
    wrapped = pygmo.problem(model)
    fitness, split = wrapped.fitness, 1 + wrapped.get_nec()

    def function(x: Vector) -> tuple[float, Vector, Vector]:
        y = fitness(x)
        return y[0], y[split:], y[1:split]

    problem = apm.Problem(function, list(zip(*wrapped.get_bounds(), strict=True)))
    return problem, fitness(model.best_known())[0] + 1e-4


def cec2013(number: int, variables: int, budget: int) -> Case:
    """Bounds only, so the one constraint always holds. Success is within 1e-3 of the optimum."""
    fitness = pygmo.problem(pygmo.cec2013(number, variables)).fitness
    optimum = 100 * (number - 15 if number < 15 else number - 14)
    slack = np.array([-1.0])
    return Case(lambda x: (fitness(x)[0], slack), [(-100, 100)] * variables, optimum + 1e-3, budget)
