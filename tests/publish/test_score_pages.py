"""The scorecard's pieces on written pages."""

import re

from outofsample.publish.score_pages import placeholder
from outofsample.publish.scores import Table


def table(paper, name, verdicts):
    cells = [{"table": name, "row": row, "verdict": verdict} for row, verdict in verdicts.items()]
    return Table(paper, name, "", "", cells)


def test_misses_are_counted_by_row_within_one_part():
    tables = [
        table("a", "Table 1", {"t": "differs", "Rolling / CCS": "differs", "F": "reproduced"}),
        table("a", "Table 2", {"Rolling / CCS": "differs", "Recursive / CCS": "differs"}),
        table("b", "Table 1", {"CCS": "differs"}),
        table("c", "Table 1", {"CCS": "other data"}),
    ]
    body = placeholder("a misses", "", tables, {}).partition("<tbody>")[2]
    assert re.findall(r">([^<\n]+)<", body) == ["CCS", "3", "Tables 1, 2", "t", "1", "Table 1"]
    assert placeholder("c misses", "", tables, {}) == "No cell misses in this build.\n"
