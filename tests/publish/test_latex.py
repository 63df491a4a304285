"""What is written for LaTeX compiles, whatever the system is called."""

import shutil
import subprocess

import pytest

from tests.publish.names import AWKWARD, HOSTILE

PAPER = r"""\documentclass{article}\usepackage{booktabs}%s\begin{document}
\input{theorems}\input{tables}\nocite{*}\bibliographystyle{plain}\bibliography{cited}\end{document}"""


@pytest.mark.parametrize(
    ("name", "preamble"),
    [(AWKWARD, ""), (HOSTILE, r"\usepackage{amsthm,graphicx}\newtheorem{theorem}{Theorem}")],
    ids=["awkward", "hostile"],
)
def test_theorems_tables_and_citations_compile(cli, copy, samples, typeset, tmp_path, name, preamble):
    for sample in samples.iterdir():
        copy(sample.stem, f"in/{sample.stem} #_%.json", system={"name": name})
    credit = ["--author", name, "--url", "https://example.org/a_b?c=1&d=%20#e", "--year", 2026]
    for words in (
        ["show", "-o", "theorems.tex"],
        ["table", "-o", "tables.tex"],
        ["cite", "-o", "cited.bib", *credit],
    ):
        assert cli(*words, "in", "--no-check").code == 0
    (tmp_path / "paper.tex").write_text(PAPER % preamble)
    typeset("pdflatex", "paper")
    assert "Warning" not in typeset("bibtex", "paper")
    typeset("pdflatex", "paper")
    if shutil.which("pdftotext"):
        text = subprocess.run(
            ["pdftotext", tmp_path / "paper.pdf", "-"], capture_output=True, text=True
        ).stdout
        assert ("& 100% <i>" if name == AWKWARD else "onerror=alert(1)") in " ".join(text.split())


def test_a_long_table_and_a_verified_theorem_compile_alone(cli, root, samples, typeset):
    assert (
        cli("table", root / "certificates/lorenz", "--no-check", "--standalone", "-o", "table.tex").code == 0
    )
    assert "Overfull" not in typeset("pdflatex", "table")
    assert cli("show", samples / "LR.json", "--standalone", "-o", "theorem.tex").code == 0
    assert "Overfull" not in typeset("pdflatex", "theorem")
