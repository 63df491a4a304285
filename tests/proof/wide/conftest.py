import pytest

from certify.proof.balls import precision
from certify.proof.wide.model import PRECISION


@pytest.fixture(autouse=True, scope="module")
def working_precision():
    with precision(PRECISION):
        yield
