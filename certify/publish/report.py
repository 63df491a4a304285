"""One HTML page that needs no other file and no network. Without scripts it still shows everything."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from string import Template

import numpy as np

import certify
from certify.publish import clauses
from certify.publish.catalogue import FAMILY, ORBIT, Catalogue
from certify.publish.citation import set_digest
from certify.publish.curves import approx_curve, limits, projection
from certify.publish.figures.sheet import Output, render
from certify.publish.figures.wide import census_sheet, family_sheet
from certify.publish.markup import Code, as_html, as_text, escape_html
from certify.publish.quantities import squared_modulus
from certify.publish.sketches import Frame
from certify.publish.statement import clauses_html, conclusions_html, statement_html
from certify.publish.table import Cell, Complex, Range, Real, Row, Table, tabulate
from certify.publish.table_formats import printed
from certify.publish.theorem import theorem
from certify.terminal import counted, progress

REPORT_DIGITS = 12
_PAGE = Path(__file__).parent / "page"
_CURVES_THAT_CHOOSE_THE_AXES = 100


def build_report(
    catalogues: Sequence[Catalogue], title: str | None, axes: str | None, digits: int | None
) -> str:
    style, script, page = (
        (_PAGE / f"report.{suffix}").read_text("utf-8") for suffix in ("css", "js", "html")
    )
    verified = all(catalogue.verified for catalogue in catalogues)
    amount = counted(sum(len(catalogue.certificates) for catalogue in catalogues), "certificate")
    names = ", ".join(dict.fromkeys(catalogue.system.name for catalogue in catalogues))
    heading = title or f"Periodic orbits of {names}"
    links = "".join(f'<li><a href="#c{k}">{_heading(one)}</a></li>' for k, one in enumerate(catalogues))
    return Template(page).substitute(
        style_digest=_allowed(style),
        script_digest=_allowed(script),
        title=escape_html(heading if verified else f"UNCHECKED: {heading}"),
        style=style,
        script=script,
        status="verified" if verified else "unchecked",
        verdict=f"{amount}, verified by the independent checker."
        if verified
        else f"{amount}. {clauses.UNCHECKED}",
        contents=f"<ul>{links}</ul>" * (len(catalogues) > 1),
        sections="\n".join(_section(f"c{k}", one, axes, digits) for k, one in enumerate(catalogues)),
        notation=clauses.NOTATION,
        version=certify.__version__,
    )


def _section(key: str, catalogue: Catalogue, axes: str | None, digits: int | None) -> str:
    body = (
        _orbits(key, catalogue, axes, digits) if catalogue.kind == ORBIT else _wide(catalogue, axes, digits)
    )
    return f'<section id="{key}"><h2>{_heading(catalogue)}</h2>\n{body}</section>'


def _heading(catalogue: Catalogue) -> str:
    subject = {ORBIT: "Orbits", FAMILY: "Families"}.get(catalogue.kind, "Census")
    return as_html([f"{subject} of ", *catalogue.title])


def _orbits(key: str, catalogue: Catalogue, axes: str | None, digits: int | None) -> str:
    (table,), certificates = tabulate(catalogue), catalogue.certificates
    stride = -(-len(certificates) // _CURVES_THAT_CHOOSE_THE_AXES)
    names = projection([approx_curve(one) for one in certificates[::stride]], axes, (2,))
    curves = []
    with progress("Drawing", len(certificates)) as advance:
        for one in certificates:
            curves.append(approx_curve(one).keeping(names))
            advance(1)
    frame = Frame(f"{key}f", names, limits(np.vstack([limits(curve.samples, 0).T for curve in curves])))
    rows = []
    for k, (row, curve) in enumerate(zip(table.rows, curves, strict=True)):
        statement = conclusions_html(theorem(row.certificate, digits or REPORT_DIGITS))
        detail = f'<div class="detail">{frame.picture(f"{key}p{k}", curve)}<div>{statement}</div></div>'
        rows.append(
            f'<tbody data-file="{escape_html(row.certificate.name)} {row.certificate.sha256}">'
            f"<tr><td>{frame.thumbnail(f'{key}p{k}', curve)}{_cells(table, row, digits)}"
            f'<tr class="more"><td colspan="{len(table.columns) + 1}">{detail}</tbody>'
        )
    digest = Code(set_digest(one.sha256 for one in certificates))
    cited = "the certificate" if len(certificates) == 1 else "the certificates' sorted digests"
    return (
        f'<div class="setting">{clauses_html(clauses.setting(certificates[0].document))}</div>'
        f"<p>{as_html([f'SHA-256 of {cited}: ', digest])}</p>{frame.definition()}"
        f"{_table(table, rows, pictures=True)}"
    )


def _wide(catalogue: Catalogue, axes: str | None, digits: int | None) -> str:
    sheet = family_sheet if catalogue.kind == FAMILY else census_sheet
    parts = []
    for one, table in zip(catalogue.certificates, tabulate(catalogue), strict=True):
        image = base64.b64encode(render([sheet(catalogue, one, axes)], Output("svg", titles=False))).decode()
        rows = [f"<tbody><tr>{_cells(table, row, digits)}</tbody>" for row in table.rows]
        parts += [
            f'<img alt="A picture of {escape_html(one.name)}" src="data:image/svg+xml;base64,{image}">',
            statement_html(theorem(one, digits)),
            _table(table, rows, pictures=False) if rows else "",
        ]
    return "\n".join(parts)


def _table(table: Table, rows: Sequence[str], pictures: bool) -> str:
    head = "".join(f'<th scope="col">{as_html(column.title)}' for column in table.columns)
    body = "\n".join(rows)
    return f'<div class="scroll"><table><thead><tr>{"<td>" * pictures}{head}</thead>\n{body}</table></div>'


def _cells(table: Table, row: Row, digits: int | None) -> str:
    cells = []
    for column in table.columns:
        rank = _rank(row.cells.get(column.key, ""))
        opening = "<td>" if rank is None else f'<td data-rank="{rank:.16g}">'
        cells.append(opening + escape_html(as_text([printed(row, column, digits)])))
    return "".join(cells)


def _rank(cell: Cell) -> Decimal | None:
    """What a number is sorted by. Multipliers go by the logarithm of the modulus, which no double limits."""
    if isinstance(cell, Real | Range):
        return Decimal(cell.bounds[0])
    if isinstance(cell, Complex):
        most = squared_modulus(cell.rectangle)[1]
        return most.log10() if most else Decimal("-1e300")
    return Decimal(cell) if isinstance(cell, int) else None


def _allowed(source: str) -> str:
    """The page's policy lets only its own style and script run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
