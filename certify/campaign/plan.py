"""Which orbits to integrate, and in which batches.

Of two mirror images, the one with the alphabetically first word is integrated and the other derived,
even if only the other is asked for. So a file's bytes do not depend on what else the run proves.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from certify.campaign.jobs import Batch, Demands, Job, Orbit
from certify.certificate.comparison import approx_same_cycle
from certify.certificate.mirror import Symmetry, declared_symmetry
from certify.certificate.naming import DEFAULT_DIGITS, first_rotation
from certify.system import System

if TYPE_CHECKING:
    from certify.finding import Candidate

_RETURNS_PER_BATCH = 50  # at the default digits: a second or two of work, which is what a kill can cost
_BATCHES_PER_WORKER = 40  # so that all workers finish at nearly the same time


def as_orbit(candidate: Candidate, index: int) -> Orbit:
    """The candidate as plain data."""
    return Orbit(index, candidate.points.tolist(), candidate.times.tolist(), candidate.word)


def plan_batches(
    system: System, candidates: Sequence[Candidate], wanted: Sequence[int], demands: Demands, workers: int
) -> Iterator[Batch]:
    """Batches that cover each wanted candidate once. They are made as they are drawn."""
    returns = sum(candidates[index].length for index in wanted)
    cost = max(1.0, demands.digits / DEFAULT_DIGITS) ** 2
    capacity = min(_RETURNS_PER_BATCH / cost, returns / (_BATCHES_PER_WORKER * workers))
    jobs: list[Job] = []
    load = 0
    for job in _jobs(candidates, wanted, declared_symmetry(system) if demands.mirror else None):
        if jobs and load + len(job.orbit.points) > capacity:
            yield Batch(system, demands, jobs)
            jobs, load = [], 0
        jobs.append(job)
        load += len(job.orbit.points)
    if jobs:
        yield Batch(system, demands, jobs)


def window_classes(system: System, candidates: Iterable[Candidate]) -> list[str]:
    """The words that the sliding window found, each mirror pair under its first word."""
    symmetry = declared_symmetry(system)
    words = (first_rotation(c.word) for c in candidates if c.source == "window" and c.word)
    classes = {min(word, _mirror_word(symmetry, word) or word) for word in words}
    return sorted(classes, key=lambda word: (len(word), word))


def _jobs(candidates: Sequence[Candidate], wanted: Sequence[int], symmetry: Symmetry | None) -> Iterator[Job]:
    waiting: dict[str | None, list[int]] = defaultdict(list)
    for index in wanted:
        waiting[candidates[index].word].append(index)
    paired: set[int] = set()
    for index in wanted:
        if index in paired:
            continue
        orbit = as_orbit(candidates[index], index)
        image = None if symmetry is None else _mirror_image(symmetry, orbit)
        if image is None:
            yield Job(orbit)
            continue
        for other in waiting.get(image.word, ()):
            if other > index and other not in paired:
                partner = as_orbit(candidates[other], other)
                if approx_same_cycle(partner.points, image.points):
                    image = partner
                    paired.add(other)
                    break
        yield Job(*sorted((orbit, image), key=lambda each: each.word or ""))


def _mirror_image(symmetry: Symmetry, orbit: Orbit) -> Orbit | None:
    """The image, rotated to its first word, if that is another word and the image's image is the orbit."""
    word = orbit.word and symmetry.word(orbit.word)
    if not word or (first := first_rotation(word)) == orbit.word:
        return None
    if first in (first + first)[1:-1]:  # a repeated word does not say at which point the orbit starts
        return None
    points = [list(symmetry.point(point)) for point in orbit.points]
    if [list(symmetry.point(point)) for point in points] != orbit.points:
        return None
    shift = (word + word).index(first)
    return Orbit(None, points[shift:] + points[:shift], orbit.times[shift:] + orbit.times[:shift], first)


def _mirror_word(symmetry: Symmetry | None, word: str) -> str | None:
    image = symmetry and symmetry.word(word)
    return first_rotation(image) if image else None
