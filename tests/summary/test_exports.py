import csv

import pytest

from riskrepro.summary import exports

NAMES = ["=1+1", "@x", "+a", "-2", 'a,"b"', "007", "\x1b[0m"]
SHOWN = ["'=1+1", "'@x", "'+a", "'-2", 'a,"b"', "007", "\\x1b[0m"]


def test_text_from_the_file_stays_text(summary, tmp_path):
    text = "id,q,amount\n" + "".join('"{}",0.5,2\n'.format(n.replace('"', '""')) for n in NAMES)
    found = summary(text, by="id")
    exports.contributions(tmp_path / "rows.csv", found.carriers)
    exports.groups(tmp_path / "groups.csv", found.record["contributions"]["groups"])
    for name, column in [("rows", "identifier"), ("rows", "group"), ("groups", "group")]:
        written = (tmp_path / f"{name}.csv").read_text("utf-8")
        rows = list(csv.DictReader(written.splitlines()))
        assert sorted(row[column] for row in rows) == sorted(SHOWN)
        assert [float(row["tvar"]) for row in rows] == pytest.approx([2] * 7)
        assert '"007"' in written
