"""What the command prints: results as they come, and totals for each exact system."""

from __future__ import annotations

import json
import sys
from collections import Counter
from dataclasses import dataclass, field
from typing import TextIO

from .finding import Finding, Orbit, compact, count_distinct
from .kinds import MALFORMED, NOT_VERIFIED, VERIFIED, Result
from .system import Description
from .text import counted

LISTED = 200  # verified files listed for each system, unless all theorems are asked for


def say(line: str = "", stream: TextIO | None = None) -> None:
    """Print text from a file as text: no control characters, and nothing that the console cannot encode."""
    stream = stream or sys.stdout
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream)


@dataclass
class Group:
    """The verified certificates of one exact system."""

    system: Description
    files: int = 0
    orbits: list[Orbit] = field(default_factory=list)
    listed: list[tuple[str, Finding]] = field(default_factory=list)


def _order(entry: tuple[str, Finding]) -> tuple[tuple[str, ...], int, str]:
    return entry[1].system.section, len(entry[0]), entry[0]


class Report:
    """Keeps a few numbers for each orbit, and the text of at most LISTED certificates for each system."""

    def __init__(self, as_json: bool, theorems: bool) -> None:
        self.as_json, self.theorems = as_json, theorems
        self.groups: dict[str, Group] = {}
        self.verdicts: Counter[str] = Counter()

    def add(self, result: Result) -> None:
        self.verdicts[result.verdict] += 1
        if self.as_json:
            keys = ("path", "verdict", "reason", "sha256")
            print(json.dumps({key: getattr(result, key) for key in keys}), flush=True)
        elif result.finding is None:
            say(f"{result.path}: {result.verdict.replace('-', ' ').upper()}: {result.reason}")
            sys.stdout.flush()
        if finding := result.finding:
            group = self.groups.setdefault(finding.system.key, Group(finding.system))
            group.files += 1
            group.orbits += map(compact, finding.orbits)
            group.listed.append((result.path, finding))
            if len(group.listed) > LISTED and not self.theorems:
                group.listed.remove(max(group.listed, key=_order))

    def note(self, line: str) -> None:
        """A line that is not a verdict. Beside JSON it goes to standard error."""
        say(line, sys.stderr if self.as_json else sys.stdout)

    def _print_group(self, group: Group) -> None:
        listed = sorted(group.listed, key=_order)
        system, section = listed[0][1].system, None
        say(f"System {system.name}, as read:")
        for line in system.lines:
            say(f"    {line}")
        for number, (path, finding) in enumerate(listed):
            if finding.system.section != section:
                section = finding.system.section
                for line in section:
                    say(f"  {line}")
            say(f"  {path}: verified: {finding.summary}")
            if self.theorems or number == 0 or len(finding.orbits) != 1:
                for line in finding.theorem:
                    say(f"      {line}")
        if group.files > len(listed):
            say(f"  and {group.files - len(listed):,} more, all verified (--json lists every file).")
        if group.files > 1 and not self.theorems:
            say("  Each certificate's whole theorem was verified; --theorems prints them all.")
        orbits = (
            f": {counted(count_distinct(group.orbits), 'provably distinct orbit')}" if group.orbits else ""
        )
        say(f"  {counted(group.files, 'certificate')} verified{orbits}.")
        say()

    def close(self) -> None:
        """Print each system once, with its results, and the totals."""
        if not self.as_json:
            if self.groups and len(self.verdicts) > 1:
                say()
            for group in sorted(self.groups.values(), key=lambda one: min(path for path, _ in one.listed)):
                self._print_group(group)
        counts = (f"{self.verdicts[v]:,} {v.replace('-', ' ')}" for v in (VERIFIED, NOT_VERIFIED, MALFORMED))
        self.note(f"{counted(sum(self.verdicts.values()), 'file')}: {', '.join(counts)}.")
        if self.verdicts[NOT_VERIFIED]:
            self.note(
                '"Not verified" means that the proof did not go through, not that the theorem is false.'
            )
