import base64
import io
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from handmade import AWKWARD_NAMES, FAILED, INFEASIBLE, handmade
from pytest import approx

import apmcore as apm

plots = pytest.importorskip("apmcore.plots")
Figure = pytest.importorskip("matplotlib.figure").Figure


@pytest.fixture
def ax():
    axes = Figure().add_subplot()
    yield axes
    axes.figure.savefig(io.BytesIO(), format="svg")  # some faults show only when drawn


def texts(ax):
    return [text.get_text() for text in ax.texts]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(("maximize", "median", "band"), [(0, 3, (2, 4)), (1, 2, (1, 3))])
def test_convergence_ranks_infeasible_runs_last(ax, maximize, median, band):
    study = handmade({"p": {"m": [4, 1, INFEASIBLE, 3, 2]}}, maximize=bool(maximize))
    assert plots.convergence(study, ax=ax) is ax
    assert ax.lines[0].get_xydata()[[0, -1]].tolist() == [[10, median], [1000, median]]
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == band


def test_values_are_gaps_to_the_best_known_unless_a_run_beats_it(ax):
    plots.spread(handmade({"p": {"m": [-10, -9, INFEASIBLE]}}, best_known=-10.0), ax=ax)
    assert ax.collections[0].get_offsets()[:, 1].tolist() == approx([1e-9, 0.1])
    assert ax.get_xticklabels()[0].get_text() == "m\n2/3 feasible"
    ax.clear()
    plots.spread(handmade({"p": {"m": [-11, -9]}}, best_known=-10.0), ax=ax)
    assert ax.collections[0].get_offsets()[:, 1].tolist() == [-11, -9]


def test_success_steps_up_at_each_hit(ax):
    study = apm.study("spring", runs=4, seed=1, max_evaluations=3000)
    plots.success(study, ax=ax)
    hits = sorted(run.nfev_to_target for run in study.runs)
    assert ax.lines[0].get_xydata()[1:-1].T.tolist() == [hits, [25, 50, 75, 100]]


@pytest.mark.parametrize("draw", ["convergence", "spread", "success"])
def test_a_picture_with_nothing_to_show_says_why(ax, draw):
    getattr(plots, draw)(handmade({"p": {"m": [INFEASIBLE, FAILED]}}), ax=ax)
    assert not ax.axison and "no " in texts(ax)[0].lower()


@pytest.mark.parametrize("draw", ["convergence", "spread"])
@pytest.mark.parametrize("best_known", [None, 0.001])
def test_the_largest_float_can_be_drawn(ax, draw, best_known):
    getattr(plots, draw)(
        handmade({"p": {"m": [1, 1.7e308, 1.7e308]}}, best_known=best_known), ax=ax
    )
    assert ax.get_ylim()[1] > 1e99


def test_margins_run_from_violated_to_roomy(ax):
    limits = {"roomy": apm.at_most(10), "tight": apm.at_least(4), "broken": apm.between(5, 8)}
    problem = apm.Problem(lambda x: (0, dict.fromkeys(limits, x[0])), [(0, 9)], constraints=limits)
    plots.margins(problem.evaluate([4]), ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["broken", "tight", "roomy"]
    assert [bar.get_width() for bar in ax.patches] == approx([-0.2, 0, 0.6])
    assert texts(ax) == ["-20% violated", "active", "60%"]


def test_penalties_show_each_violated_constraint(ax):
    result = apm.solve("spring", method="rcss", seed=1, max_evaluations=5000)
    plots.penalties(result, ax=ax)
    final = dict(zip(result.penalties.names, result.penalties.coefficients[-1], strict=True))
    assert dict(zip(legend(ax), (line.get_ydata()[-1] for line in ax.lines), strict=True)) == final


def test_the_two_sides_of_a_range_have_their_own_penalty_lines(ax):
    problem = apm.Problem(
        lambda x: (1, {"r": x[0]}), [(0, 9)], constraints={"r": apm.between(4, 5)}
    )
    plots.penalties(apm.solve(problem, method="rcss", seed=1, max_evaluations=400), ax=ax)
    assert sorted(legend(ax)) == ["r (lower)", "r (upper)"]


@pytest.mark.parametrize("name", ["ten_bar_continuous", "bar25_continuous"])
@pytest.mark.parametrize("projection", [None, "3d"])
def test_a_truss_has_width_by_area_and_colour_by_ratio(name, projection):
    truss = apm.get_problem(name).function.truss
    areas = np.linspace(1, 3, len(truss.group_names))
    ax = plots.truss(truss, areas, ax=Figure().add_subplot(projection=projection))
    members, analysis = ax.collections[0], truss.analyze(areas)
    assert np.array(members.get_linewidths()) / analysis.areas == approx(8 / 3)
    assert members.get_array().tolist() == analysis.utilization.tolist()
    ax.figure.savefig(io.BytesIO(), format="svg")


def test_node_names_keep_clear_of_members_and_loads():
    truss = apm.get_problem("ten_bar_continuous").function.truss
    ax = plots.truss(truss, np.ones(10), ax=Figure().add_subplot())
    sides = {name.get_text(): np.sign(np.round(name.xyann)).tolist() for name in ax.texts}
    # The corners' names point away from the truss, and node 3 has members on all sides but above.
    assert [sides[node] for node in "135"] == [[1, 1], [0, 1], [-1, 1]]
    assert sides["6"][0] == -1
    assert sides["2"] == [1, 0]  # between the member above it and the load below


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.words, self.links = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))
        encoded = [link.partition(",")[2] for link in self.links if link.startswith("data:")]
        self.pictures = [ElementTree.fromstring(base64.b64decode(svg)) for svg in encoded]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.words.append(data)


def test_a_report_is_self_contained_and_keeps_names_as_text(tmp_path):
    name = AWKWARD_NAMES[1]
    handmade({name: {method: [1, 2, FAILED] for method in AWKWARD_NAMES}}).save(tmp_path / "s")
    apm.write_report(apm.Study.load(tmp_path / "s"), tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert "script" not in page.tags and set(AWKWARD_NAMES) <= set(page.words)
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert set(AWKWARD_NAMES) <= set(page.pictures[0].itertext())
    assert any("no mesh" in word for word in page.words)


@pytest.mark.parametrize("returned", [1.0, (1.0, 2.0), (float("nan"), 0.0)])
@pytest.mark.filterwarnings("ignore:.*(feasible|failed)")
def test_any_result_has_a_report_with_its_seed_and_versions(tmp_path, returned):
    result = apm.solve(apm.Problem(lambda x: returned, [(0, 1)]), seed=4321, max_evaluations=1)
    apm.write_report(result, tmp_path / "report.html")
    assert {"4321", apm.__version__, np.__version__} <= set(Page(tmp_path / "report.html").words)
