"""Remove each remainder term, outward rounding and side condition in turn, and see its test fail."""

import argparse
import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.mutation.catalogue import ROOT, Stale, mutants
from tests.mutation.runner import Copy, preload, run_all, run_unpatched


def _run(chosen, jobs, folder):
    """The number of mutants with each verdict."""
    copies = [Copy(folder / str(k)) for k in range(jobs)]
    unpatched = run_unpatched(copies[0], chosen)
    if unpatched.code:
        failed = ", ".join(test for test, _ in unpatched.failures) or f"pytest exits with {unpatched.code}"
        sys.exit(f"The named tests must pass without a patch: {failed}")
    verdicts = Counter()
    for mutant, outcome in run_all(copies, chosen):
        verdicts[outcome.verdict] += 1
        detail = f" (exit {outcome.code}, {outcome.failures})" if outcome.verdict == "ERROR" else ""
        print(f"{outcome.verdict:8}  {mutant}{detail}")
    return verdicts


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the mutants whose file or name has one of these")
    parser.add_argument("--jobs", type=int, default=min(os.cpu_count() or 1, 8), help="runs at a time")
    args = parser.parse_args()
    listed = [one for one in mutants() if not args.words or any(word in str(one) for word in args.words)]
    chosen = [mutant for mutant in listed if mutant.test]
    if not chosen or args.jobs < 1:
        parser.error("--jobs must be positive" if chosen else "no mutant has such a file or name")
    try:
        for mutant in listed:
            mutant.applied((ROOT / mutant.path).read_text(encoding="utf-8"))
    except Stale as stale:
        sys.exit(f"A patch no longer applies. {stale}")
    preload()
    with tempfile.TemporaryDirectory(prefix="mutation-") as folder:
        verdicts = _run(chosen, args.jobs, Path(folder).resolve())
    print(
        f"{len(chosen)} mutants: {verdicts['killed']} killed, {verdicts['SURVIVED']} survived, "
        f"{verdicts['ERROR']} errors. {len(listed) - len(chosen)} more are redundant, and were not run."
    )
    return int(verdicts["killed"] != len(chosen))


if __name__ == "__main__":
    sys.exit(main())
