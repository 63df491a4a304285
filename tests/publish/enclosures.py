"""Hypothesis strategies for enclosures, with a taste for carries, zero and extreme exponents."""

from hypothesis import strategies as st


@st.composite
def intervals(draw, positive=False):
    round_numbers = st.builds(lambda head, zeros: head * 10**zeros, st.integers(-20, 20), st.integers(0, 40))
    lower = draw(st.integers(-(10**40), 10**40) | round_numbers) - draw(st.integers(0, 3))
    if positive:
        lower = abs(lower) + 1
    width = draw(st.integers(0, 6) | st.integers(0, 10**20))
    exponent = draw(st.integers(-45, 8) | st.sampled_from([-2400, 300]))
    return [f"{lower}e{exponent}", f"{lower + width}e{exponent}"]


rectangles = st.fixed_dictionaries({"re": intervals(), "im": st.just(["0", "0"]) | intervals()})
digit_counts = st.none() | st.integers(1, 60)
