from fractions import Fraction

import pytest

from certify.errors import NotProved
from certify.validation.problems import Reference
from certify.validation.verdicts import FAILED, judge

VALUES = {
    "a": ("1.23467", "1.23468"),
    "wide": ("1.2", "1.3"),
    "minus": ("-1.23468", "-1.23467"),
    "near": ("1.23469", "1.23469"),
    "count": ("3", "3"),
}


def subject(name):
    if name == "word":
        return "LR"
    if name not in VALUES:
        raise NotProved("the proof failed")
    return tuple(map(Fraction, VALUES[name]))


def judged(quantity, **reference):
    return judge(Reference("orbit", quantity, **reference), subject, 30)


@pytest.mark.parametrize(
    ("quantity", "reference", "passes"),
    [
        ("a", {"published": "1.2347"}, True),
        ("a", {"published": "1.2346"}, False),
        ("a", {"published": "1.2346", "cut": True}, True),
        ("a", {"published": "1.2347", "cut": True}, False),
        ("minus", {"published": "-1.2346", "cut": True}, True),
        ("minus", {"published": "-1.2347", "cut": True}, False),
        ("a", {"published": "1.234675"}, False),  # inside our enclosure, which is too wide to confirm it
        ("wide", {"published": "1.2"}, False),
        ("a", {"published": "1.23", "tolerance": "0.005"}, True),
        ("a", {"published": "1.23", "tolerance": "0.004"}, False),
        ("a/1000", {"published": "1.235e-3"}, True),
        ("count", {"published": "3"}, True),
        ("a", {"published": "1"}, False),
        ("a", {"interval": ["1.2346", "1.2347"]}, True),
        ("a", {"interval": ["1.234671", "1.2347"]}, False),
        ("a", {"interval": ["1.2346", "1.234679"]}, False),
        ("a", {"formula": "-minus", "tolerance": "1e-4"}, True),
        ("a", {"formula": "wide", "tolerance": "1e-4"}, False),
        ("a", {"formula": "near", "tolerance": "1e-4"}, False),
        ("a", {"estimate": "near", "tolerance": "1e-4"}, True),
        ("a", {"estimate": "near", "tolerance": "1e-5"}, False),
        ("word", {"text": "LR"}, True),
        ("word", {"text": "LLR"}, False),
    ],
)
def test_a_row_passes_only_if_the_whole_enclosure_bears_it_out(quantity, reference, passes):
    row = judged(quantity, **reference)
    assert row.verdict == ("reproduced" if passes else FAILED)
    assert bool(row.note) != passes


@pytest.mark.parametrize("verdict", ["corrected", "not proved"])
def test_a_stated_difference_is_checked_too(verdict):
    assert judged("a", published="1.30", difference="-0.07", verdict=verdict).verdict == verdict
    assert judged("a", published="1.31", difference="-0.07", verdict=verdict).verdict == FAILED
    assert judged("a", published="1.30", difference="-0.06", verdict=verdict).verdict == FAILED


def test_a_value_that_may_be_right_is_not_called_corrected():
    assert judged("a", published="1.23", difference="0.001", verdict="corrected").verdict == FAILED


def test_a_failed_computation_fails_even_a_row_that_expects_no_proof():
    row = judged("missing", published="1", verdict="not proved")
    assert (row.verdict, row.note, row.enclosure) == (FAILED, "the proof failed", None)


def test_the_reported_enclosure_is_rounded_outward():
    lower, upper = map(Fraction, judged("count/9", published="0.333").enclosure)
    assert lower < Fraction(1, 3) < upper
