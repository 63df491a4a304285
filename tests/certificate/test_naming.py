from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from certify.certificate.naming import default_folder, digest_name, rational_text, word_name


def test_a_word_names_its_file_by_its_first_rotation():
    assert word_name("RLL", "LR") == "LLR.json"
    assert word_name("L" * 25 + "R" * 25, "LR") == "L" * 25 + "R" * 25 + ".json"


@pytest.mark.parametrize(
    ("word", "letters"), [(None, ""), ("L" * 64 + "R", "LR"), ("Aa", "Aa"), ("CON", "CNO")]
)
def test_words_that_do_not_make_portable_names(word, letters):
    assert word_name(word, letters) is None


def test_a_digest_ignores_noise_but_not_the_orbit():
    def name(*point, word=None):
        return digest_name(3, word, [Decimal(value) for value in point])

    assert name("-6.76", "0") == name("-6.76000000000001", "-1e-17")
    assert name("-6.76", "0").startswith("3-")
    others = [name("-6.76", "0"), name("-6.7600001", "0"), name("-67.6", "0"), name("-6.76", "0", word="LLR")]
    assert len(set(others)) == 4


def test_the_default_folder_names_what_was_changed():
    assert default_folder("lorenz", {}) == Path("certificates/lorenz")
    assert default_folder("lorenz", {"r": "350", "b": "8/3"}, 90).name == "lorenz_b=8over3_r=350_digits=90"
    assert [rational_text(Fraction(*pair)) for pair in [(350, 1), (49, 2), (8, 3)]] == ["350", "24.5", "8/3"]


@pytest.mark.parametrize("name", ["../../up", "/", "..", "a_b & 100% <i>", "nul", "x" * 200])
def test_a_system_s_name_cannot_leave_the_folder(name):
    folder = default_folder(name, {"a": "1/(R*C)"})
    assert folder.parent == Path("certificates")
    assert len(folder.name) <= 80
    assert not folder.name.startswith(".")
    assert not set(folder.name) & set('/\\<>:"|?* &%()')
