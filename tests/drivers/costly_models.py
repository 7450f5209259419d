"""Models and helpers for the driver tests. As a script, it makes one call of `solve`."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil

import apmcore as apm

METHODS = ["hybrid", "rcss"]
VARIABLES = {"a": (-3, 3), "b": (-3, 3), "n": apm.Integer(0, 5)}
START = {"a": 1.0, "b": 2.0, "n": 3}


def bowl(a, b, n):
    """Subject to total >= 2, the least value is 1.5, at a = b = 0.5 and n = 1."""
    return a * a + b * b + n, {"total": a + b + n, "ratio": (a / 7, "of a")}


def problem(function=bowl, **options):
    options.setdefault("constraints", {"total": apm.at_least(2)})
    return apm.Problem(function, VARIABLES, **options)


def logged(log, before=None):
    """The bowl, writing a line per call from whichever process runs it."""

    def function(a, b, n):
        with open(log, "a") as file:
            file.write(f"{os.getpid()} {a!r} {b!r} {n}\n")
        if before:
            before(a, b, n)
        return bowl(a, b, n)

    return problem(function)


def calls(log):
    """The process and the design of each logged call."""
    lines = Path(log).read_text().splitlines() if Path(log).exists() else []
    return [(int(pid), design) for pid, design in (line.split(" ", 1) for line in lines)]


def is_start(a, b, n):
    return {"a": a, "b": b, "n": n} == START


def first_time(marker):
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def hang_with_children(pids):
    """Starts a child in its own session and an orphan, notes all three processes and hangs."""
    child = subprocess.Popen(["sleep", "600"], start_new_session=True)
    orphan = subprocess.check_output("sleep 600 >/dev/null & echo $!", shell=True, text=True)
    with open(pids, "a") as file:
        file.write(f"{os.getpid()} {child.pid} {orphan}")
    time.sleep(600)


def noted(pids):
    return [int(pid) for pid in Path(pids).read_text().split()] if Path(pids).exists() else []


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)


def essence(result):
    """Everything about a result that must not depend on how it was run."""
    facts = result.to_dict()
    facts.pop("elapsed", None)
    return {**facts, "history": result.history.tolist(), "outputs": repr(result.outputs)}


def query(path, sql):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(sql).fetchall()


def launch(folder, behaviour, **options):
    """Runs this file in a process of its own, as from a terminal."""
    command = [sys.executable, __file__, str(folder), behaviour, json.dumps(options)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, start_new_session=True, **pipes)


def main(folder, behaviour, options):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    log, pids, parent = folder / "calls", folder / "pids", os.getpid()
    kill_at = int(behaviour.split()[-1]) if behaviour.startswith("kill at") else sys.maxsize

    def before(a, b, n):
        if behaviour == "hang" and not is_start(a, b, n):
            hang_with_children(pids)
        time.sleep(0.001)
        if len(calls(log)) >= kill_at and first_time(folder / behaviour):
            os.kill(parent, signal.SIGKILL)

    if behaviour == "full disk":
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
    try:
        print(json.dumps(essence(apm.solve(logged(log, before), **options))))
    except (KeyboardInterrupt, apm.JournalError) as error:
        print(json.dumps({"error": repr(error), "x": error.result.x, "nfev": error.result.nfev}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], json.loads(sys.argv[3]))
