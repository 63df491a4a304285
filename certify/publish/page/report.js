"use strict";
// Rows stay hidden until their page is chosen, so that a browser never lays out thousands of them.
document.documentElement.className = "scripted";
const PAGE = 100;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function readRow(body) {
  const cells = [...body.rows[0].cells];
  const texts = cells.map((cell) => cell.textContent);
  const ranks = cells.map((cell, k) => ("rank" in cell.dataset ? Number(cell.dataset.rank) : texts[k]));
  return { body, texts, ranks, words: texts.join(" "), file: body.dataset.file || "" };
}

function makeExpandable(body) {
  const summary = body.rows[0];
  const toggle = () => summary.setAttribute("aria-expanded", body.classList.toggle("open"));
  summary.tabIndex = 0;
  summary.setAttribute("aria-expanded", false);
  summary.onclick = () => getSelection().isCollapsed && toggle();
  summary.onkeydown = (event) => {
    if (event.key === "Enter" || event.key === " ") {
      event.preventDefault();
      toggle();
    }
  };
}

// Digests hold every short run of digits, so only a longer term is looked for in them.
function matches(row, term) {
  const within = (text) => text.toLowerCase().includes(term);
  return within(row.words) || (term.length >= 8 || term.includes(".j")) && within(row.file);
}

// Empty cells come last in either direction.
function byColumn(column, sign) {
  return ({ ranks: first }, { ranks: second }) => {
    const [a, b] = [first[column], second[column]];
    return (a === "") - (b === "") || sign * ((a > b) - (a < b));
  };
}

function enliven(table) {
  const heads = [...table.tHead.rows[0].cells];
  const rows = [...table.tBodies].map(readRow);
  const lengthColumn = heads.findIndex((head) => head.textContent === "Length");
  const lengths = [...new Set(rows.map((row) => row.texts[lengthColumn]))];
  const search = element("input", { type: "search", placeholder: "word, digits or SHA-256" });
  const length = element("select", {}, new Option("any", ""), ...lengths.map((one) => new Option(one)));
  const previous = element("button", { className: "previous" }, "Previous");
  const next = element("button", { className: "next" }, "Next");
  const count = element("output");
  let [page, order, shown] = [0, rows, []];

  function show(wanted) {
    const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = order.filter(
      (row) => [row.texts[lengthColumn], ""].includes(length.value) && terms.every((term) => matches(row, term)),
    );
    page = wanted;
    shown.forEach((row) => row.body.classList.remove("shown"));
    shown = found.slice(page * PAGE, (page + 1) * PAGE);
    shown.forEach((row) => row.body.classList.add("shown"));
    table.append(...shown.map((row) => row.body));
    const range = `${page * PAGE + 1} to ${page * PAGE + shown.length} of ${found.length}`;
    count.value = found.length ? range : "Nothing matches";
    previous.disabled = page === 0;
    next.disabled = (page + 1) * PAGE >= found.length;
    previous.hidden = next.hidden = found.length <= PAGE;
  }

  function sort(column) {
    const descending = heads[column].getAttribute("aria-sort") === "ascending";
    heads.forEach((head) => head.removeAttribute("aria-sort"));
    heads[column].setAttribute("aria-sort", descending ? "descending" : "ascending");
    order = [...rows].sort(byColumn(column, descending ? -1 : 1));
    show(0);
  }

  heads.forEach((head, column) => {
    if (head.tagName === "TH") head.append(element("button", { onclick: () => sort(column) }, ...head.childNodes));
  });
  const expandable = rows.filter((row) => row.body.rows.length > 1);
  expandable.forEach((row) => makeExpandable(row.body));
  search.oninput = length.onchange = () => show(0);
  previous.onclick = () => show(page - 1);
  next.onclick = () => show(page + 1);
  const filters = [element("label", {}, "Filter ", search), element("label", {}, "Length ", length)];
  const hint = expandable.length ? ["Choose a row for its theorem."] : [];
  table.parentNode.before(element("div", { className: "tools" }, ...filters, ...hint, count, previous, next));
  show(0);
}

document.addEventListener("DOMContentLoaded", () => document.querySelectorAll("table").forEach(enliven));
