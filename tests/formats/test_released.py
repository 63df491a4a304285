"""Certificates that a release has written. They must verify, unchanged, in every later release."""

from pathlib import Path

import pytest

from certify.check import check_bytes

SAMPLES = sorted(Path(__file__).parent.glob("version-*/*.json"))


def test_every_kind_has_a_sample():
    assert {"periodic-orbit", "orbit-family", "census"} <= {path.stem for path in SAMPLES}


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_certificate_verifies(path):
    result = check_bytes(path.read_bytes())
    assert result.verdict == "verified", result.reason
