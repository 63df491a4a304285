import hashlib
import json
import re

import pytest

from certify.publish import formulas
from tests.publish.printed import PART, encloses


def flowing(text):
    return " ".join(text.split())


def test_the_theorem_has_the_equations_the_exact_boxes_and_the_digest(cli, samples):
    data = (samples / "LR.json").read_bytes()
    text = cli("show", samples / "LR.json").out
    assert text.startswith("Theorem (lorenz, LR)")
    for part in ("y' = r*x - y - x*z", "b = 8/3", "z = r - 1", "spell LR", hashlib.sha256(data).hexdigest()):
        assert part in text
    claims = json.loads(data)["claims"]
    sides = [[float(end) for end in side] for side in re.findall(r"[xy] in \[(\S+), (\S+)\]", text)]
    assert sides == [[float(end) for end in side] for box in claims["points"] for side in box[:2]]
    assert encloses(re.search(rf"period (?:is|lies in) ({PART})", text)[1], claims["period"])
    assert encloses(re.search(rf"average of z (?:is|lies in) ({PART})", text)[1], claims["averages"]["z"])


def test_with_few_digits_uniqueness_is_not_claimed_for_larger_boxes(cli, samples):
    text = flowing(cli("show", samples / "LR.json", "--digits", 3, "--no-check").out)
    assert "in the certificate's boxes" in text and "x = -13.7..., y = -19.5..., z = 27" in text


def test_an_unchecked_claim_is_no_theorem(cli, samples):
    for style in ("text", "latex"):
        assert "heorem" not in cli("show", samples, "--no-check", "--format", style).out.replace(
            "newtheorem", ""
        )


def test_stability_is_stated_only_if_it_is_claimed(cli, copy):
    path = copy("LR")
    document = json.loads(path.read_bytes())
    assert "unit circle" in cli("show", path, "--no-check").out
    del document["claims"]["unstable_dimension"]
    path.write_text(json.dumps(document))
    assert "unit circle" not in cli("show", path, "--no-check").out


@pytest.mark.parametrize(
    ("sample", "parts"),
    [
        ("forced", ["multiples of the forcing period", "2*pi/omega", "asymptotically stable"]),
        ("family", ["For every mu in [", "continuously", "tubes"]),
        ("census", ["exactly 1 periodic orbit with 1 to 2 crossings", "x in [1.9, 2.1]"]),
        ("absence", ["no periodic orbit", "x in [-2, -1]", "at most 5 time units"]),
    ],
)
def test_other_kinds(cli, samples, sample, parts):
    text = flowing(cli("show", samples / f"{sample}.json", "--no-check").out)
    assert [part for part in parts if part not in text] == []


def test_a_region_is_never_rounded(cli, samples):
    for command in ("show", "table"):
        assert "[-13.86, -13.66]" in cli(command, samples / "two-boxes.json", "--digits", 1, "--no-check").out


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("sigma*(y - x)", r"\sigma\,(y - x)"),
        ("a - (b - c)", "a - (b - c)"),
        ("a - -b", "a - (-b)"),
        ("-x^2", "-{x}^{2}"),
        ("(-x)^2", "{(-x)}^{2}"),
        ("a^b^c", "{a}^{{b}^{c}}"),
        ("(a^b)^c", "{({a}^{b})}^{c}"),
        ("2*3", r"2 \cdot 3"),
        ("2*(1/3)", r"2 \cdot \frac{1}{3}"),
        ("(a/b)^2", r"{(\frac{a}{b})}^{2}"),
        ("1e-9^2", r"{(1\times10^{-9})}^{2}"),
        ("c + -a*b", r"c + (-a\,b)"),
        ("atan(x1)*v_x", r"\arctan(x_{1})\,\mathit{v\_x}"),
    ],
)
def test_latex_keeps_the_meaning_of_an_expression(text, latex):
    assert formulas.expression(text).latex == latex
