"""The built-in problems against the designs printed in the paper's tables."""

import pickle

import numpy as np
import pytest
from python_models import FUNCTIONS

import apmcore as apm

# Each row is a printed design and its printed objective. Table 2's last x3 is misprinted tenfold.
# Table 14's APM-bc and SR designs do not weigh what is printed under them, and are left out.
# fmt: off
PRINTED = {
    "spring": [
        ([11.852177, 0.347475, 0.051302], 0.012668),
        ([11.329555, 0.356032, 0.051661], 0.012666),
        ([11.6611924, 0.3505298, 0.0514305], 0.012666),
        ([12.070748, 0.344304, 0.051168], 0.0126838),
        ([11.375795, 0.355485, 0.051638], 0.012679),
        ([11.23705, 0.357848, 0.0517359], 0.012679),
    ],
    "speed_reducer": [
        ([3.506163, 0.700831, 17, 7.460181, 7.962143, 3.3629, 5.308949], 3025.0051),
        ([3.500001, 0.7, 17, 7.300019, 7.800013, 3.350215, 5.286684], 2996.3494),
        ([3.5, 0.7, 17, 7.300001, 7.8, 3.350215, 5.286684], 2996.3484),
        ([3.500001, 0.7, 17, 7.300008, 7.800001, 3.350215, 5.286683], 2996.3483),
        ([3.5, 0.7, 17, 7.300001, 7.800001, 3.350215, 5.286683], 2996.3483),
        ([3.5, 0.7, 17, 7.3, 7.8, 3.350215, 5.286683], 2996.3482),
    ],
    "welded_beam": [
        ([0.2443243, 6.2201996, 8.291464, 0.2443694], 2.381246),
        ([0.2443857, 6.2183037, 8.291165, 0.2443875], 2.38122),
        ([0.2434673, 6.2507296, 8.2914724, 0.244369], 2.38335),
        ([0.2442419, 6.2231189, 8.2914718, 0.244369], 2.38144),
        ([0.2758192, 5.0052613, 8.6261101, 0.2758194], 2.5961),
        ([0.244395, 6.218086, 8.291043, 0.244395], 2.38124),
    ],
    "pressure_vessel": [
        ([0.8125, 0.4375, 42.087, 176.7791], 6061.1229),
        ([0.8125, 0.4375, 42.0931, 176.7031], 6060.3677),
        ([0.8125, 0.4375, 42.095, 176.6797], 6060.138),
        ([0.8125, 0.4375, 42.0973, 176.6509], 6059.8546),
        ([0.8125, 0.4375, 42.0492, 177.2522], 6065.8217),
        ([1.125, 0.5625, 58.1267, 44.5941], 6832.5836),
        ([0.8125, 0.4375, 42.0984, 176.6368], 6059.715),
    ],
    "cantilever_beam": [
        ([3, 3.1, 2.6, 2.3, 1.8, 60, 55, 50, 45.5, 35], 64815),
        ([3, 3.1, 2.8, 2.2348, 2.0038, 60, 55, 50, 44.3945, 32.878708], 65559.6),
        ([3, 3.1, 2.6, 2.3107, 2.2254, 60, 60, 50, 43.1857, 31.250282], 66533.47),
        ([3, 3.1, 2.6, 2.2947, 1.825, 60, 55, 50, 45.2153, 35.1191], 64834.7),
        ([3, 3.1, 2.6, 2.2094, 2.0944, 60, 60, 50, 44.0428, 31.9867], 66030.05),
        ([3, 3.1, 2.6, 2.2837, 1.7532, 60, 55, 50, 45.5507, 35.0631], 64599.65),
        ([3, 3.1, 2.6, 2.2978, 1.7574, 60, 55, 50, 45.5037, 34.9492], 64647.82),
    ],
    "ten_bar_discrete": [
        ([33.5, 1.8, 26.5, 15.5, 1.62, 2.13, 7.97, 19.9, 22, 1.62], 5539.24),
        ([33.5, 1.62, 22, 14.2, 1.62, 1.62, 5.74, 26.5, 22, 1.62], 5528.09),
        ([33.5, 1.62, 22.9, 15.5, 1.62, 1.62, 7.97, 22, 22, 1.62], 5491.72),
        ([33.5, 1.62, 22.9, 14.2, 1.62, 1.62, 7.97, 22.9, 22, 1.62], 5490.74),
    ],
    "ten_bar_continuous": [
        ([30.16252, 0.10004, 22.81192, 15.87183, 0.1, 0.51495, 7.50595, 21.26408, 21.38304,
          0.10001], 5062.67),
        ([29.78121, 0.10031, 22.5514, 15.50462, 0.10002, 0.52377, 7.52854, 21.15708, 22.21351,
          0.10018], 5064.67),
        ([30.52684, 0.1, 22.91574, 15.48294, 0.1, 0.5462, 7.47594, 21.01566, 21.55362, 0.1],
         5061.16),
        ([30.41463, 0.1, 23.1851, 15.17496, 0.1, 0.54325, 7.44463, 20.97122, 21.73486, 0.1],
         5060.99),
    ],
}
OPTIMA = {
    "spring": [11.288967, 0.35671772, 0.05168906],
    "speed_reducer": [3.5, 0.7, 17, 7.3, 7.8, 3.3502147, 5.2866832],
    "welded_beam": [0.24436895, 6.2186069, 8.2914718, 0.24436895],
    "pressure_vessel": [0.8125, 0.4375, 42.098446, 176.636596],
    "cantilever_beam": [3, 3.1, 2.6, 2.2808874, 1.749757, 60, 55, 50, 45.617748, 34.99514],
}
# fmt: on


@pytest.mark.parametrize(
    ("name", "x", "objective"), [(name, *row) for name, rows in PRINTED.items() for row in rows]
)
def test_a_printed_design_gives_its_printed_objective(name, x, objective):
    evaluation = apm.get_problem(name).evaluate(x)
    assert evaluation.fun == pytest.approx(objective, rel=5e-5)
    assert evaluation.maxcv < 3e-5  # the rounding of the printed digits


@pytest.mark.parametrize("name", OPTIMA)
def test_the_best_known_value_has_a_design(name):
    problem = apm.get_problem(name)
    evaluation = problem.evaluate(OPTIMA[name])
    assert evaluation.fun == pytest.approx(problem.best_known, rel=1e-7)
    assert evaluation.maxcv < 1e-7


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_native_model_agrees_with_plain_python(name):
    problem = apm.get_problem(name)
    for trial in apm.Optimizer(problem, method="rcss", seed=1).ask(100):
        (native_f, native_g), (f, g) = problem.function(trial.x), FUNCTIONS[name](trial.x)
        assert native_f == pytest.approx(f, rel=1e-12)
        np.testing.assert_allclose(native_g, g, rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("name", OPTIMA)
def test_a_problem_survives_pickling(name):
    copy = pickle.loads(pickle.dumps(apm.get_problem(name)))
    assert copy.evaluate(OPTIMA[name]).fun == pytest.approx(copy.best_known, rel=1e-7)
