"""The scorecard as HTML: claims, bars and counts, with the recorded ones beside this build's."""

import html
from collections import Counter
from collections.abc import Iterable, Mapping

from outofsample.errors import InputError
from outofsample.publish.scores import Claim, Table, count, in_words
from outofsample.report import _recorded

_NOT_MATHS = "tex2jax_ignore mathjax_ignore"
_KEYS = "".join(
    f'<span class="oos-key {kind.split()[0]}"></span>{kind} '
    for kind in ("reproduced", "differs", "other data")
)
_Counts = Counter[str]


def recorded_counts(part: str) -> dict[str, _Counts]:
    """What `count` gave for each of a part's tables in the recorded build."""
    names, lines = _recorded.LISTS["counts"][1:], _recorded.rows(part, "counts")
    if not all(row[name].isdecimal() for row in lines for name in names):
        raise InputError(f"data/recorded/{part}/counts.csv has a count that is not a whole number")
    return {row["table"]: Counter({name: int(row[name]) for name in names}) for row in lines}


def _total(counts: Iterable[_Counts]) -> _Counts:
    return sum(counts, Counter())


def derived_name(table: Table) -> str:
    """The name under which figures derived from a table are recorded."""
    return f"From {table.name}: {table.caption}"


def recorded_total(part: str) -> _Counts:
    """A part's recorded counts of published cells, without the derived figures."""
    return _total(n for name, n in recorded_counts(part).items() if not name.startswith("From "))


def _frame(head: str, rows: Iterable[str], kind: str = "") -> str:
    return (
        f'<div class="oos-table oos-scores {kind} {_NOT_MATHS}"><div class="oos-scroll" '
        f'tabindex="0"><table><thead>{head}</thead><tbody>{"".join(rows)}</tbody></table></div></div>'
    )


def _headings(*names: str) -> str:
    return "".join(f'<th scope="col">{name}</th>' for name in names)


def _numbers(counts: _Counts, fitted: bool, style: str) -> str:
    trivial = f"{counts['trivial']:,}" if counts["with_trivial"] else "–"
    if 0 < counts["with_trivial"] < counts["judged"]:
        trivial += f"<br><small>of {counts['with_trivial']:,}</small>"
    names = ["stated", "reproduced"] if fitted else ["reproduced"]
    ours = [f"{counts[name]:,}" if counts["judged"] else "–" for name in names]
    values = [f"{counts['judged']:,}", *ours, trivial]
    first = f'<td class="first {style}">{values[0]}</td>'
    return first + "".join(f'<td class="{style}">{value}</td>' for value in values[1:])


def _bar(counts: _Counts) -> str:
    widths = {
        "reproduced": counts["reproduced"],
        "differs": counts["judged"] - counts["reproduced"],
        "other data": counts["cells"] - counts["judged"],
    }
    pieces = "".join(
        f'<span class="{kind.split()[0]}" style="flex:{n}"></span>'
        for kind, n in widths.items()
        if n
    )
    words = ", ".join(f"{n:,} {kind}" for kind, n in widths.items())
    return f'<div class="oos-bar" role="img" aria-label="{words}" title="{words}">{pieces}</div>'


def _bars(rows: list[tuple[str, _Counts, _Counts]]) -> str:
    """A line for each heading, with this build's counts and the recorded ones."""
    fitted = any(n["stated"] != n["reproduced"] for _, *both in rows for n in both)
    recorded = any(past["judged"] for *_, past in rows)
    names = ["Judged", *(["As stated", "As fitted"] if fitted else ["Ours"]), "Trivial"]
    groups = ["This build", *["Recorded with all the data"] * recorded]
    top = "".join(f'<th scope="colgroup" colspan="{len(names)}">{name}</th>' for name in groups)
    head = f'<tr><td colspan="2"></td>{top}</tr><tr><td></td>'
    head += f"{_headings('Cells', *names * len(groups))}</tr>"
    body = (
        f'<tr><th scope="row">{heading}{_bar(now)}</th><td>{now["cells"]:,}</td>'
        f"{_numbers(now, fitted, '')}{_numbers(past, fitted, 'recorded') * recorded}</tr>"
        for heading, now, past in rows
    )
    return (
        f'{_frame(head, body, "oos-counts")}<p class="oos-note oos-scores">This build: {_KEYS}</p>'
    )


def _link(root: str, target: str, text: str) -> str:
    return f'<a href="{root}{html.escape(target)}">{html.escape(text)}</a>'


def _totals(tables: list[Table], titles: Mapping[str, str], root: str) -> str:
    """One bar a paper."""
    rows = [
        (_link(root, f"scorecard.html#scores-{paper}", title), count(own), recorded_total(paper))
        for paper, title in titles.items()
        if (own := [table for table in tables if table.paper == paper])
    ]
    whole = "<strong>All</strong>", count(tables), _total(past for *_, past in rows)
    return _bars([*rows, whole] if len(rows) > 1 else rows)


def _tables(tables: list[Table], root: str) -> str:
    """One bar for each table of a paper that is ever judged, and a line of links to the rest."""
    past, rows, others = recorded_counts(tables[0].paper), [], []
    for table in tables:
        for shown in (table, *table.derived):
            label = table.name if shown is table else f"↳ From {table.name}, not in the totals"
            link, now = _link(root, shown.link, label), count([shown])
            then = past.get(table.name if shown is table else derived_name(shown), Counter())
            if now["judged"] or then["judged"]:
                rows.append((f"{link} <small>{html.escape(shown.caption)}</small>", now, then))
            else:
                others.append(link)
    rest = f'<p class="oos-note"><strong>Not judged.</strong> {", ".join(others)}.</p>'
    return (_bars(rows) if rows else "") + rest * bool(others)


def _summary(tables: list[Table]) -> str:
    """This build's count, with the two that put it in proportion."""
    counts, text = count(tables), f"In this build {in_words(tables)}."
    if counts["stated"] != counts["reproduced"]:
        text += f" Without the readings that we chose for their fit, {counts['stated']:,} match."
    if counts["with_trivial"]:
        text += f" A trivial answer matches {counts['trivial']:,}."
    return text


def _listed(names: list[str]) -> str:
    """Names of tables in fewer words, as in "Tables 1, 2; Appendix Table 5"."""
    kinds: dict[str, list[str]] = {}
    for kind, _, number in (name.rpartition(" ") for name in names):
        kinds.setdefault(kind, []).append(number)
    return "; ".join(
        f"{kind}{'s' * (bool(kind) and len(numbers) > 1)} {', '.join(numbers)}".strip()
        for kind, numbers in kinds.items()
    )


def _notes(tables: list[Table]) -> str:
    """The fitted readings, the marked cells and the trivial answers of one paper, each once."""
    readings: dict[str, list[str]] = {}
    answers: dict[str, list[str]] = {}
    marked: dict[str, dict[str, list[dict[str, str]]]] = {}
    for table in tables:
        for reading in table.fitted:
            readings.setdefault(reading, []).append(table.name)
        for answer in table.trivial:
            answers.setdefault(answer, []).append(table.name)
        for cell in table.cells:
            for mark in cell.get("marks", ()):
                marked.setdefault(mark, {}).setdefault(table.name, []).append(cell)
    notes = [("Fitted reading", f"{_listed(names)}: {text}.") for text, names in readings.items()]
    for mark, by_table in marked.items():
        verdicts = Counter(cell["verdict"] for cells in by_table.values() for cell in cells)
        places = ", ".join(f"{len(cells):,} in {name}" for name, cells in by_table.items())
        text = f"Cells that rest on {mark} have a dagger (†) in their tables: {places}."
        if judged := verdicts["reproduced"] + verdicts["differs"]:
            text += (
                f" Of the {judged:,} that are judged, {verdicts['reproduced']:,} are reproduced."
            )
        notes.append(("Marked cells", text))
    if answers:
        listed = "; ".join(f"{text} ({_listed(names)})" for text, names in answers.items())
        notes.append(("Trivial answers", f"{listed[0].upper()}{listed[1:]}."))
    return "".join(
        f'<p class="oos-note {_NOT_MATHS}"><strong>{kind}.</strong> {html.escape(text)}</p>'
        for kind, text in notes
    )


def _differences(tables: list[Table]) -> str:
    """Every cell that is outside its tolerance, folded away."""
    rows = []
    for cell in (c for table in tables for c in table.cells if c["verdict"] == "differs"):
        place = f"{cell['table']}: {cell['row']}; {cell['column']}{' †' * bool(cell.get('marks'))}"
        ours = ("–" if cell[k] is None else f"{cell[k]:.4g}" for k in ("computed", "tolerance"))
        figures = "".join(f"<td>{text}</td>" for text in (cell["published"], *ours))
        rows.append(f'<tr><th scope="row">{html.escape(place)}</th>{figures}</tr>')
    if not rows:
        return ""
    head = f"<tr>{_headings('cell', 'published', 'computed', 'tolerance')}</tr>"
    summary = f"<summary>Cells that differ ({len(rows):,})</summary>"
    return f'<details class="oos-fold">{summary}{_frame(head, rows)}</details>'


def _misses(tables: list[Table]) -> str:
    """How many cells are outside their tolerance, by the last level of their row's label."""
    places: dict[str, list[str]] = {}
    for cell in (c for table in tables for c in table.cells if c["verdict"] == "differs"):
        places.setdefault(cell["row"].rpartition(" / ")[2], []).append(cell["table"])
    rows = [
        f'<tr><th scope="row">{html.escape(row)}</th><td>{len(names):,}</td>'
        f'<td class="text">{html.escape(_listed(list(dict.fromkeys(names))))}</td></tr>'
        for row, names in sorted(places.items(), key=lambda item: -len(item[1]))
    ]
    head = f'<tr>{_headings("Row", "Cells that miss")}<th scope="col" class="text">In</th></tr>'
    return _frame(head, rows) if rows else "No cell misses in this build."


def _badge(verdict: str) -> str:
    kind = html.escape(verdict.split(" ")[0])
    text = "untestable" if verdict == _recorded.UNTESTABLE else html.escape(verdict)
    return f'<span class="oos-verdict {kind}">{text}</span>'


def _claims(claims: Iterable[Claim], titles: Mapping[str, str], root: str) -> str:
    """Each claim with its evidence. Where this build cannot test it, the recorded evidence."""
    rows = []
    for paper, title in titles.items():
        own, past = [claim for claim in claims if claim.paper == paper], _recorded.claims(paper)
        if own and len(titles) > 1:
            rows.append(f'<tr class="group"><th colspan="3">{html.escape(title)}</th></tr>')
        for claim in own:
            then, evidence = past.get(claim.claim), claim.evidence
            if then and claim.verdict == _recorded.UNTESTABLE != then["verdict"]:
                evidence = f"Recorded: {then['evidence']}"
            rows.append(
                f'<tr><th scope="row">{_link(root, claim.link, claim.claim)}<br>'
                f"<small>{html.escape(evidence)}</small></th><td>{_badge(claim.verdict)}</td>"
                f"<td>{_badge(then['verdict']) if then else '–'}</td></tr>"
            )
    names = "The paper's claim, and our evidence", "This build", "Recorded with all the data"
    return _frame(f"<tr>{_headings(*names)}</tr>", rows, "oos-claims") if rows else ""


def placeholder(what: str, root: str, tables: list[Table], titles: Mapping[str, str]) -> str:
    """What stands in for `<!-- scorecard: claims -->`, `totals`, `all`, `PART` or `PART misses`.

    `root` leads from the page to the top of the site.
    """
    claims = getattr(tables, "claims", ())
    if what == "claims":
        return _claims(claims, titles, root) + "\n"
    if what == "all":
        sections = []
        for paper, title in titles.items():
            if own := [table for table in tables if table.paper == paper]:
                sections += [f'<span id="scores-{paper}"></span>', f"## {title}"]
                sections += [_summary(own), _tables(own, root) + _notes(own)]
                sections.append(_differences(own))
        return "\n\n".join(sections) + "\n"
    if what.endswith(" misses"):
        return _misses([table for table in tables if f"{table.paper} misses" == what]) + "\n"
    own = [table for table in tables if what in ("totals", table.paper)]
    if not own:
        return _summary(own) + "\n"
    if what == "totals":
        return f"{_summary(own)}\n\n{_totals(own, titles, root)}\n"
    verdicts = _claims(claims, {what: what}, root)
    return f"{verdicts}\n\n{_summary(own)}\n\n{_tables(own, root)}\n"
