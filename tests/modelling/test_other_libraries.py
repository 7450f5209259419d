import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, differential_evolution

import apmcore as apm

BOX = [(-3, 3), (-3, 3)]


def distance(x, a=2.0, b=1.0):
    return (x[0] - a) ** 2 + (x[1] - b) ** 2


@pytest.mark.parametrize(
    "call",
    [
        {"bounds": Bounds([-3, -3], [1, 3])},
        {"bounds": np.array(BOX), "args": (-1.0, 0.5)},
        {"bounds": BOX, "constraints": LinearConstraint([[1, 1], [1, -1]], [-np.inf, 1.5], 2)},
        {"bounds": BOX, "constraints": LinearConstraint(sparse.csr_array([[1, 1]]), ub=1)},
        {
            "bounds": BOX,
            "constraints": [NonlinearConstraint(lambda x: x @ x, 0, 1), Bounds(0, 0.8)],
        },
        {"bounds": [(-2.5, 2.7), (-3, 3)], "args": (1.4, 0.5), "integrality": [True, False]},
    ],
)
def test_minimize_agrees_with_differential_evolution(call):
    theirs = differential_evolution(distance, **call, seed=1, tol=1e-4, atol=1e-7, polish=False)
    ours = apm.minimize(distance, **call, seed=1)
    assert ours.success
    assert ours.fun == pytest.approx(theirs.fun, rel=1e-3, abs=1e-5)
    assert ours.x == pytest.approx(theirs.x, abs=0.03)


@pytest.mark.parametrize(
    ("constraints", "x"),
    [
        ({"type": "ineq", "fun": lambda x, top: top - x[0], "args": (1,)}, [1, 1]),
        ([{"type": "eq", "fun": lambda x: x[0] + x[1] - 5}], [3, 2]),
        (NonlinearConstraint(lambda x: [x[0], x[1]], [0, 2], [0, 3]), [0, 2]),
    ],
)
def test_scipys_signs_and_equalities(constraints, x):
    assert apm.minimize(distance, BOX, constraints=constraints, rng=1).x == pytest.approx(
        x, abs=0.01
    )


def test_each_function_gets_its_own_array():
    def vandal(x):
        f = distance(x)
        x[:] = -3
        return f

    result = apm.minimize(vandal, BOX, constraints=LinearConstraint([1, 0], ub=1), seed=1)
    assert result.x == pytest.approx([1, 1], abs=0.01)


def test_vectorized_functions_take_a_column_per_design():
    limits = [NonlinearConstraint(lambda x: x**2, 0, [1, 0.25]), LinearConstraint([1, 1], ub=9)]
    result = apm.minimize(distance, BOX, constraints=limits, vectorized=True, seed=1)
    assert result.x == pytest.approx([1, 0.5], abs=0.01)


def test_the_options_of_a_differential_evolution_script():
    seen = []
    with pytest.warns(UserWarning, match="ignores strategy, tol"):
        result = apm.minimize(
            distance,
            Bounds(-3, 3),
            x0=[0, 0],
            strategy="best1bin",
            tol=0.01,
            maxiter=1,
            popsize=3,
            seed=np.random.RandomState(1),
            callback=lambda xk, convergence: seen.append(xk.tolist()),
        )
    assert (result.nfev, seen[0]) == (12, [0, 0])
    stopped = apm.minimize(distance, BOX, callback=lambda intermediate_result: True)
    assert stopped.stop_reason == "callback"


@pytest.mark.parametrize(
    ("call", "says"),
    [
        ({"bounds": [(0, 1), (0, None)]}, r"x\[1\]"),
        ({"bounds": Bounds([0, 0], [1, np.inf]), "integrality": True}, r"x\[1\]"),
        ({"bounds": None}, "bounds must be"),
        ({"bounds": BOX, "integrality": [True] * 3}, "integrality"),
        ({"bounds": BOX, "constraints": {"type": "le", "fun": sum}}, "'eq' or 'ineq'"),
        ({"bounds": BOX, "constraints": [sum]}, r"constraints\[0\] must be"),
        ({"bounds": BOX, "constraints": LinearConstraint([1, 1, 1], 0, 1)}, "2 columns"),
        ({"bounds": BOX, "max_evals": 5}, "max_evals"),
    ],
)
def test_minimize_refuses_bad_input(call, says):
    with pytest.raises((TypeError, ValueError), match=says):
        apm.minimize(distance, **call)


class TestPymoo:
    @pytest.fixture(autouse=True)
    def needs_pymoo(self):
        pytest.importorskip("pymoo")

    @pytest.mark.parametrize(("name", "best"), [("g6", -6961.81388), ("g11", 0.7499)])
    def test_benchmarks(self, name, best):
        from pymoo.problems import get_problem

        theirs, target = get_problem(name), best + 1e-3 * abs(best)
        result = apm.solve(apm.Problem.from_pymoo(theirs), target=target, seed=1)
        f, g, h = theirs.evaluate(result.x, return_values_of=["F", "G", "H"])
        assert best - 1e-4 <= f[0] == result.fun <= target
        assert (g <= 0).all()
        assert (abs(h) <= 1e-4).all()

    def test_mixed_variables(self):
        from pymoo.core.problem import ElementwiseProblem
        from pymoo.core.variable import Binary, Choice, Integer, Real

        class Mixed(ElementwiseProblem):
            def _evaluate(self, x, out):
                out["F"] = x["r"] + x["n"] - x["b"] + len(x["c"])
                out["G"] = [2.5 - x["n"]]

        variables = {
            "r": Real(bounds=(1, 1)),
            "n": Integer(bounds=(0, 5)),
            "b": Binary(),
            "c": Choice(options=["long", "s"]),
        }
        result = apm.solve(apm.Problem.from_pymoo(Mixed(vars=variables, n_ieq_constr=1)))
        assert result.x == {"r": 1, "n": 3, "b": True, "c": "s"}

    def test_integer_problems_receive_integers(self):
        from pymoo.core.problem import Problem

        class Lookup(Problem):
            def _evaluate(self, x, out):
                out["F"] = np.array([5, 1, 3])[x].sum(axis=1)

        theirs = Lookup(n_var=2, xl=0, xu=2, vtype=int)
        assert apm.solve(apm.Problem.from_pymoo(theirs)).x.tolist() == [1, 1]

    def test_several_objectives_are_refused(self):
        from pymoo.problems import get_problem

        with pytest.raises(ValueError, match="one objective, got 2"):
            apm.Problem.from_pymoo(get_problem("zdt1"))


class TestPygmo:
    @pytest.fixture
    def pygmo(self):
        return pytest.importorskip("pygmo")

    def test_equalities_come_before_inequalities(self, pygmo):
        theirs = pygmo.problem(pygmo.hock_schittkowski_71())
        theirs.c_tol = [1e-6, 0]
        result = apm.solve(apm.Problem.from_pygmo(theirs), target=17.015, seed=1)
        assert theirs.feasibility_x(result.x)
        assert result.fun == pytest.approx(17.0140173, abs=1e-3)

    def test_the_last_variables_are_integers(self, pygmo):
        class Own:
            def fitness(self, x):
                return [(x[0] - 0.4) ** 2 + (x[1] - 2.4) ** 2]

            def get_bounds(self):
                return [0, 0], [5, 5]

            def get_nix(self):
                return 1

        result = apm.solve(apm.Problem.from_pygmo(Own()), seed=1)
        assert result.x == pytest.approx([0.4, 2], abs=1e-3)

    def test_what_does_not_fit_is_refused(self, pygmo):
        with pytest.raises(ValueError, match="one objective, got 2"):
            apm.Problem.from_pygmo(pygmo.zdt(1))
        with pytest.raises(TypeError, match="pygmo problem"):
            apm.Problem.from_pygmo(3)
