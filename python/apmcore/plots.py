"""Pictures of results and studies. Each takes Matplotlib axes as `ax`, and returns them."""

from ._report.result_plots import margins, penalties
from ._report.study_plots import convergence, spread, success
from ._report.truss_plot import truss

__all__ = ["convergence", "margins", "penalties", "spread", "success", "truss"]
