"""`apmcore solve`."""

import traceback
import warnings
from argparse import Namespace

from .._define.problem import Problem
from .._report.result_tables import result_tables, sized_truss
from .._solve import wording
from .._solve.plain import plain
from .._solve.result import Result
from .._solve.solve import InfeasibleWarning, solve
from .._study.storage import write_text
from . import DONE, FAILED, INTERRUPTED, WRONG_USAGE, targets
from .output import check_destinations, complain, show, show_json, stdout_reserved

_PASSED_ON = (
    "max_evaluations",
    "max_time",
    "target",
    "x0",
    "on_error",
    "workers",
    "batch_size",
    "timeout",
    "journal",
)


def run_solve(options: Namespace) -> int:
    inputs = filter(None, [targets.file_of(options.problem), options.journal])
    check_destinations({"report": options.report}, inputs)
    if options.report:
        from .._report.report import result_page  # now, in case the extra is missing
    arguments = {name: getattr(options, name) for name in _PASSED_ON}
    with stdout_reserved(options.json), warnings.catch_warnings():
        warnings.simplefilter("ignore", InfeasibleWarning)  # the output and the status say so
        problem = targets.load(options.problem)
        try:
            result = solve(
                problem,
                method=options.method,
                seed=options.seed,
                progress=options.progress,
                **arguments,
            )
            status = DONE if result.feasible else FAILED
        except BaseException as error:
            so_far = getattr(error, "result", None)
            if not isinstance(so_far, Result):
                raise
            if isinstance(error, TypeError | ValueError) and not (so_far.nfev or so_far.rejections):
                raise  # nothing was evaluated, so the fault is in the arguments
            result, status = so_far, _explained(error)
    try:
        _show_result(result, problem, options.json)
    finally:
        if options.report and status != INTERRUPTED:
            write_text(options.report, result_page(result, problem, arguments))
    return status


def _explained(error: BaseException) -> int:
    """Says what ended a run early, and returns the exit status for it."""
    from .._solve.journal import JournalError

    if isinstance(error, KeyboardInterrupt):
        complain("interrupted")
        return INTERRUPTED
    if isinstance(error, JournalError):
        complain(f"error: {error}")
        return WRONG_USAGE
    complain(f"the model failed:\n{''.join(traceback.format_exception(error))}")
    return FAILED


def _show_result(result: Result, problem: Problem, as_json: bool) -> None:
    truss = sized_truss(problem, result)
    if as_json:
        members = {"members": plain(truss.analyze(result.x).schedule())} if truss else {}
        show_json(result.to_dict() | members)
    else:
        show(["\n".join(wording.summary(result)), *result_tables(result, problem, narrow=True)])
