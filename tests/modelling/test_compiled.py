import ctypes
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import apmcore as apm

SQUARE = [(-2, 2), (-2, 2)]
DOUBLES = ctypes.POINTER(ctypes.c_double)
Model = ctypes.CFUNCTYPE(None, DOUBLES, DOUBLES)
OPTIONS = {"method": "rcss", "max_evaluations": 2000, "seed": 1}


def bowl(x, out):
    out[0] = x[0] * x[0] + x[1] * x[1]
    out[1] = 1 - x[0] - x[1]


def solve(function, responses=1, **options):
    problem = apm.Problem(apm.compiled(function, responses=responses), SQUARE)
    return apm.solve(problem, **{**OPTIONS, **options})


def test_a_pointer_gives_the_same_run_as_python(method):
    python = apm.Problem(lambda x: (x[0] * x[0] + x[1] * x[1], [1 - x[0] - x[1]]), SQUARE)
    expected = apm.solve(python, **{**OPTIONS, "method": method})
    assert solve(Model(bowl), method=method).to_dict() == expected.to_dict()


def test_named_variables_and_limits():
    problem = apm.Problem(
        apm.compiled(Model(bowl), responses=1),
        {"a": apm.Integer(-2, 2), "b": apm.Discrete([0.5, 3])},
        constraints={"gap": apm.at_most(-1)},
    )
    result = apm.solve(problem)
    assert (result.x, result.constraints["gap"].value) == ({"a": 2, "b": 0.5}, -1.5)
    assert problem.evaluate({"b": 3, "a": 1}).fun == 10


@pytest.mark.parametrize("written", [0, 1])
def test_an_output_left_unset_is_a_failure(written):
    failures = []

    def partial(x, out):
        if x[0] > 0:
            return bowl(x, out)
        failures.append(1)
        out[written] = -99

    result = solve(Model(partial))
    assert result.failures == len(failures) > 0
    assert result.fun >= 0.5
    assert "unset" in result.first_failure


def test_overwriting_the_design_does_no_harm():
    def vandal(x, out):
        bowl(x, out)
        x[0] = 99

    assert solve(Model(vandal)).x.tolist() == solve(Model(bowl)).x.tolist()


def test_a_miscounted_response_is_an_error():
    with pytest.raises(ValueError, match="more than the objective and its 0 responses"):
        solve(Model(bowl), responses=0)


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: apm.compiled(bowl), "cfunc or a ctypes function pointer"),
        (lambda: apm.compiled(Model()), "null pointer"),
        (lambda: apm.compiled(ctypes.CFUNCTYPE(ctypes.c_double, DOUBLES)(abs)), "void model"),
        (lambda: apm.compiled(Model(bowl), responses=-1), "responses"),
        (lambda: apm.Problem(Model(bowl), SQUARE), "apmcore.compiled"),
        (lambda: apm.Problem(apm.compiled(Model(bowl)), [apm.Choice([5, 7])]), "only numbers"),
        (
            lambda: apm.Problem(
                apm.compiled(Model(bowl), responses=1), SQUARE, constraints=[apm.at_most(0)] * 2
            ),
            "expected 2 responses",
        ),
    ],
)
def test_mistakes_are_refused_up_front(make, says):
    with pytest.raises((TypeError, ValueError), match=says):
        make()


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs cc on Linux")
def test_a_c_library_runs_without_the_gil_on_several_threads(tmp_path):
    source = """
    int PyGILState_Check(void);
    void model(const double *x, double *out) {
        out[0] = x[0] * x[0];
        out[1] = PyGILState_Check();
    }"""
    library = tmp_path / "model.so"
    command = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", library]
    subprocess.run(command, input=source, text=True, check=True)
    model = ctypes.CDLL(str(library)).model
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(solve, [model, model])
    assert first.constraints["g[0]"].value == 0
    assert first.to_dict() == second.to_dict()


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_numba_cfunc_that_raises_gives_failures():
    numba = pytest.importorskip("numba")

    @numba.cfunc("void(CPointer(float64), CPointer(float64))")
    def model(x, out):
        if x[0] < -1.9:
            raise ValueError("no mesh")
        out[0] = x[0]

    result = solve(model, responses=0, max_evaluations=300)
    assert result.failures > 0
    assert -1.9 <= result.fun < -1.8
