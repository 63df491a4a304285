"""Run tests on a patched copy of the project. Each run is a fork, so that the libraries are loaded once."""

import contextlib
import importlib
import json
import os
import resource
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.mutation.catalogue import ROOT

CPU_SECONDS = 60  # for one mutant
_COPIED = ("certify", "search", "tests", "schema", "docs", "certificates", "pyproject.toml")
_LIBRARIES = ("flint", "hypothesis.strategies", "jsonschema", "mpmath", "numba", "scipy.optimize")
# These show that a patch is broken Python, and say nothing of what it removes.
_ACCIDENTS = ("AttributeError", "ImportError", "NameError", "SyntaxError", "TypeError", "UnboundLocalError")


class Outcome(NamedTuple):
    """`failures` pairs each failed test with the name of its exception. `code` is pytest's exit code."""

    code: int
    failures: list[list[str]]

    @property
    def verdict(self):
        if self.code == pytest.ExitCode.OK:
            return "SURVIVED"
        noticed = self.code == pytest.ExitCode.TESTS_FAILED and self.failures
        return "killed" if noticed and self.failures[0][1] not in _ACCIDENTS else "ERROR"


class _Recorder:
    def __init__(self):
        self.failures = []

    def pytest_runtest_makereport(self, item, call):
        if call.excinfo is not None:
            self.failures.append([item.nodeid, call.excinfo.typename])


def preload():
    """Load all that no patch touches, the prover's compiled kernels included."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PYTEST_DISABLE_PLUGIN_AUTOLOAD"):
        os.environ[name] = "1"
    for name in _LIBRARIES:
        importlib.import_module(name)
    from hypothesis import Phase, settings

    from certify.proof import prove_orbit
    from certify.system import define_system

    prove_orbit(define_system({"x": "cos(t) - x"}, frequency=1), [[0.5]], [6.28])
    settings.register_profile(
        "mutation", derandomize=True, deadline=None, phases=[Phase.explicit, Phase.generate]
    )
    settings.load_profile("mutation")


class Copy:
    """A copy of the project, in which one run at a time takes place."""

    def __init__(self, folder: Path):
        self.folder, self._patched = folder, None
        folder.mkdir()
        for name in _COPIED:
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, folder / name)

    def start(self, tests, mutant=None):
        """Begin a run, and give the number of its process."""
        (self.folder / "failures.json").write_text("[]")
        if mutant is not None:
            path = self.folder / mutant.path
            self._patched = path, path.read_text(encoding="utf-8")
            _replace(path, mutant.applied(self._patched[1]))
        sys.stdout.flush()
        if process := os.fork():
            return process
        code = pytest.ExitCode.INTERNAL_ERROR
        try:
            code = self._test(tests, mutant is not None)
        finally:
            os._exit(code)

    def finish(self, status):
        """Undo the patch, once the process has ended with this status."""
        if self._patched is not None:
            _replace(*self._patched)
            self._patched = None
        failures = json.loads((self.folder / "failures.json").read_text())
        return Outcome(os.waitstatus_to_exitcode(status), failures)

    def _test(self, tests, mutated):
        os.chdir(self.folder)
        sys.path.insert(0, str(self.folder))
        for name in [name for name in sys.modules if name.split(".")[0] in ("certify", "tests")]:
            del sys.modules[name]
        if mutated:
            resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
        recorder, options = _Recorder(), ["--tb=no", "--assert=plain", "-p", "no:cacheprovider", "-m", ""]
        with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):
            code = pytest.main([*options, *(["-x"] if mutated else []), *tests], [recorder])
        if not Path(sys.modules["certify"].__file__).is_relative_to(self.folder):
            return pytest.ExitCode.INTERNAL_ERROR
        Path("failures.json").write_text(json.dumps(recorder.failures))
        return code


def _replace(path, text):
    """Python would take the old bytecode for a file of the same size that changes within a second."""
    path.write_text(text, encoding="utf-8")
    for cached in path.parent.glob(f"__pycache__/{path.stem}.*.pyc"):
        cached.unlink()


def run_all(copies, mutants):
    """Each mutant with its outcome, as they end."""
    free, busy, waiting = list(copies), {}, list(reversed(mutants))
    while waiting or busy:
        if waiting and free:
            copy, mutant = free.pop(), waiting.pop()
            busy[copy.start([mutant.test], mutant)] = copy, mutant
            continue
        process, status = os.wait()
        copy, mutant = busy.pop(process)
        free.append(copy)
        yield mutant, copy.finish(status)


def run_unpatched(copy, mutants):
    tests = dict.fromkeys(mutant.test for mutant in mutants)
    return copy.finish(os.waitpid(copy.start(tests), 0)[1])
