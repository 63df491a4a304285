"""Verify certificates of periodic orbits, by proving each theorem again."""

from __future__ import annotations

import argparse
import dataclasses
import os
import random
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from .errors import Malformed
from .expected import read_expected
from .finding import count_distinct
from .kinds import MALFORMED, NOT_VERIFIED, WIDE_KINDS, Mapper, Result
from .limits import Limits
from .report import Report, say
from .sources import SUMS, Source, check_source, collect
from .system import Description
from .text import counted
from .workers import in_order, spread

KEPT_BACK = 8  # with more wide certificates than this, the rest are shared out whole
LIMIT_NAMES = [field.name for field in dataclasses.fields(Limits)]


def _positive(text: str) -> int:
    digits = text.replace(",", "").replace("_", "")
    if not (digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits)):
        raise argparse.ArgumentTypeError(f"expected a positive whole number, not {text!r}")
    return int(digits)


def _limit(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    if name not in LIMIT_NAMES:
        raise argparse.ArgumentTypeError(f"expected NAME=N, with NAME one of {', '.join(LIMIT_NAMES)}")
    return name, _positive(value)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "paths",
        nargs="*",
        metavar="PATH",
        help=f"files, folders and zip archives (default: {default_path()})".replace("%", "%%"),
    )
    add("--jobs", "-j", type=_positive, metavar="N", help="processes (default: all available cores)")
    add("--json", action="store_true", help="print one JSON object for each file")
    add("--theorems", action="store_true", help="print every verified theorem in full")
    add("--system", metavar="FILE", help="require the equations of this system file or certificate")
    add(
        "--expect",
        type=_positive,
        metavar="N",
        help="require exactly N provably distinct orbits of one system",
    )
    add("--sample", type=_positive, metavar="N", help="verify only N files, chosen at random")
    add("--seed", type=_positive, metavar="N", help="repeat the choice of an earlier --sample")
    add(
        "--limit",
        type=_limit,
        action="append",
        default=[],
        metavar="NAME=N",
        help=f"change a limit: {', '.join(LIMIT_NAMES)}",
    )


def default_path() -> str:
    """Run from a zip application, the folder that holds it. Otherwise `certificates`."""
    archive = getattr(globals().get("__loader__"), "archive", None)
    if archive is None:
        return "certificates"
    folder = os.path.dirname(os.path.abspath(archive))
    return "." if folder == os.getcwd() else folder


def _sample(sources: Iterable[Source], size: int, seed: int, report: Report) -> tuple[list[Source], int]:
    """A uniform choice of `size` sources, and their total. Those that cannot be read are all reported."""
    chosen: list[Source] = []
    generator, total = random.Random(seed), 0
    for source in sources:
        if source.problem:
            report.add(check_source(source))
            continue
        total += 1
        if total <= size:
            chosen.append(source)
        elif (place := int(generator.random() * total)) < size:
            chosen[place] = source
    return chosen, total


def _against(result: Result, expected: Description | None) -> Result:
    if expected is None or result.finding is None or result.finding.system.key == expected.key:
        return result
    lines = "; ".join(result.finding.system.lines)
    reason = f"its theorem holds, but its equations are not recognised as those of --system: {lines[:400]}"
    return result._replace(verdict=NOT_VERIFIED, reason=reason, finding=None)


def _meets_expectation(report: Report, expected: int) -> bool:
    if len(report.groups) > 1:
        report.note(
            f"--expect {expected} FAILS: the certificates are of {len(report.groups)} different systems."
        )
        return False
    found = count_distinct(orbit for group in report.groups.values() for orbit in group.orbits)
    outcome = "holds" if found == expected else "FAILS"
    report.note(f"--expect {expected} {outcome}: {counted(found, 'provably distinct orbit')} of one system.")
    return found == expected


def _results(sources: Iterable[Source], limits: Limits, mapper: Mapper) -> Iterator[Result]:
    """Single orbits are shared out whole. Then come families and censuses, each shared out in parts."""
    large: list[Source] = []

    def small() -> Iterator[Source]:
        for source in sources:
            if len(large) < KEPT_BACK and any(f'"{kind}"'.encode() in source.data for kind in WIDE_KINDS):
                large.append(source)
            else:
                yield source

    yield from mapper(partial(check_source, limits=limits), small())
    for source in large:
        yield check_source(source, limits, partial(in_order, mapper))


def _with_progress(results: Iterable[Result]) -> Iterator[Result]:
    """A running count, on a terminal."""
    for count, result in enumerate(results, 1):
        yield result
        if sys.stderr.isatty():
            print(f"{count:,} checked".ljust(20), end="\r", file=sys.stderr, flush=True)


def run(args: argparse.Namespace, mapper: Mapper | None = None) -> int:
    """Check what the options of `add_arguments` name, print the report, and give the exit code.

    `mapper` may give its results in any order. Without one, local processes are used.
    """
    limits, report = Limits(**dict(args.limit)), Report(args.json, args.theorems)
    try:
        expected = read_expected(args.system, limits) if args.system else None
    except Malformed as error:
        say(f"error: {error}", sys.stderr)
        return 2
    mismatches: list[str] = []
    sources: Iterable[Source] = collect(args.paths or [default_path()], limits, mismatches)
    caveat = ""
    if args.sample:
        seed = args.seed or random.SystemRandom().randrange(1, 10**9)
        sources, total = _sample(sources, args.sample, seed, report)
        if total > args.sample:
            caveat = f"This was a random sample of {args.sample:,} of {total:,} files (--seed {seed})."
            caveat += " The others were NOT checked."
    results = _results(sources, limits, mapper or partial(spread, jobs=args.jobs))
    for result in results if mapper else _with_progress(results):
        report.add(_against(result, expected))
    report.close()
    if caveat:
        report.note(caveat)
    if expected is not None and report.groups:
        report.note(f"The verified certificates state the equations of {args.system}.")
    as_expected = args.expect is None or _meets_expectation(report, args.expect)
    if mismatches:
        report.note(f"The files DIFFER from {SUMS}. This is apart from the mathematical verdicts above:")
    for mismatch in mismatches:
        report.note(f"  {mismatch}")
    if report.verdicts[MALFORMED] or not report.verdicts:
        return 2
    return 1 if report.verdicts[NOT_VERIFIED] or mismatches or not as_expected else 0


def main(argv: Sequence[str] | None = None, mapper: Mapper | None = None) -> int:
    """The command. Exit codes: 0 all verified, 1 something not verified, 2 bad input, 130 interrupted."""
    program = "python check.pyz" if default_path() != "certificates" else f"python -m {__package__}"
    parser = argparse.ArgumentParser(prog=program, description=__doc__, epilog=(main.__doc__ or "")[13:])
    add_arguments(parser)
    try:
        code = run(parser.parse_intermixed_args(argv), mapper)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        print("Interrupted: not all files were checked.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
