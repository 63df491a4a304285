import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certify.certificate.encoding import encode

VALUES = st.recursive(
    st.integers() | st.text(max_size=70),
    lambda parts: st.lists(parts, max_size=4) | st.dictionaries(st.text(), parts, max_size=4),
    max_leaves=20,
)


@given(st.dictionaries(st.text(), VALUES, max_size=4))
def test_reading_gives_the_document_back_in_its_order(document):
    assert json.dumps(json.loads(encode(document))) == json.dumps(document)


def test_the_layout_is_fixed_because_files_are_cited_by_their_hash():
    long = "1." + "0" * 60
    document = {"name": "σ", "claims": {"short": [["1", "2"]], "period": [long, long], "times": [long] * 3}}
    assert encode(document).decode() == (
        '{\n  "name": "σ",\n  "claims": {\n    "short": [["1", "2"]],\n'
        f'    "period": ["{long}", "{long}"],\n'
        f'    "times": [\n      "{long}",\n      "{long}",\n      "{long}"\n    ]\n  }}\n}}\n'
    )


def test_nan_is_refused():
    with pytest.raises(ValueError, match="not JSON compliant"):
        encode({"period": float("nan")})
