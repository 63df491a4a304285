from decimal import Decimal

import numpy as np

from certify.publish.curves import approx_curve, approx_family_curve, projection


def gap(curve):
    return np.abs(curve.samples[0, :-1] - curve.samples[-1, :-1]).max()


def test_a_curve_closes_after_the_period_and_passes_through_its_crossings(samples, unchecked):
    for name in ("LLR", "forced"):
        (certificate,) = unchecked(samples / f"{name}.json")[0].certificates
        curve = approx_curve(certificate)
        assert gap(curve) < 1e-6
        assert abs(curve.samples[-1, -1] - float(certificate.claims["period"][0])) < 1e-6
        for crossing in curve.crossings:
            passing = [np.interp(crossing[-1], curve.samples[:, -1], column) for column in curve.samples.T]
            assert np.abs(passing - crossing).max() < 1e-2


def test_members_of_a_family_close_at_their_own_parameter(samples, unchecked):
    (family,) = unchecked(samples / "family.json")[0].certificates
    first, last = (approx_family_curve(family, Decimal(end)) for end in family.free["mu"])
    assert max(gap(first), gap(last)) < 1e-4 < last.samples[-1, -1] - first.samples[-1, -1]


def test_lorenz_is_seen_from_the_side_that_shows_both_wings(samples, unchecked):
    curves = [approx_curve(one) for one in unchecked(samples / "LR.json")[0].certificates]
    assert projection(curves, None, (2,)) == ("x", "z")
