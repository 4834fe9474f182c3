"""Invented tables in the two forms that the Society of Actuaries gives out."""

import pytest

from riskrepro.files import limits

SELECT = {30: [1, 2], 31: [3, 4]}
ULTIMATE = {32: 5, 33: 6, 34: 7}


def xtbml(*tables, name="Invented - Female, ANB", kind="CSO/CET", scaling=3, axis="Duration"):
    def values(pairs):
        return "<Axis>" + "".join(f'<Y t="{t}">{y}</Y>' for t, y in pairs) + "</Axis>"

    text = f"<TableName>{name}</TableName><ContentType>{kind}</ContentType>"
    text = f"<ContentClassification>{text}</ContentClassification>"
    for i, table in enumerate(tables):
        axes, body = ["Age"], values(table.items())
        if table is SELECT:
            axes.append(axis)
            body = "".join(
                f'<Axis t="{x}">{values(enumerate(row, 1))}</Axis>' for x, row in table.items()
            )
        about = f"<ScalingFactor>{scaling}</ScalingFactor>"
        about += f"<TableDescription>Part {i + 1}</TableDescription>"
        about += "".join(f"<AxisDef><AxisName>{each}</AxisName></AxisDef>" for each in axes)
        text += f"<Table><MetaData>{about}</MetaData><Values>{body}</Values></Table>"
    return f'\ufeff<?xml version="1.0" encoding="utf-8"?>\n<XTbML>{text}</XTbML>'


def export(*tables, name="Invented - Female, ANB", kind="CSO/CET", scaling=3, axis="Duration"):
    lines = [f'Table Name:,"{name}"', f"Content Type:,{kind}"]
    for i, table in enumerate(tables):
        lines += ["", f"Table # ,{i + 1}", f"Table Description:,Part {i + 1}"]
        lines += [f"Scaling Factor:,{scaling}", '"Row, Column (if applicable)->AxisName:",Age']
        lines[-1] += f",{axis}" * (table is SELECT)
        lines += ["", "Row\\Column,1" + ",2" * (table is SELECT)]
        lines += [f"{age},{str(row).strip('[]')}" for age, row in table.items()]
    return "\n".join(lines)


def lives(*pairs):
    return "age,duration,amount\n" + "".join(f"{age},{years},1\n" for age, years in pairs)


@pytest.mark.parametrize("write", [xtbml, export])
class TestEitherForm:
    def test_an_aggregate_table_with_its_name_basis_and_scale(self, read, write):
        rows = read(lives((34, 0), (32, 0)), write(ULTIMATE))
        assert rows.q.tolist() == [0.007, 0.005]
        assert (rows.rates.table_name, rows.rates.age_basis) == (
            "Invented - Female, ANB",
            "nearest",
        )

    def test_select_rows_are_issue_ages_and_ultimate_ones_attained(self, read, refusal, write):
        policies = lives((30, 0), (31, 1), (31, 0), (32, 1), (32, 2), (34, 9))
        assert (1000 * read(policies, write(SELECT, ULTIMATE)).q).tolist() == [1, 2, 3, 4, 5, 7]
        assert "has no rate" in refusal(lives((32, 2)), write(SELECT))
        assert "rows are issue ages" in refusal(policies, write(SELECT), select_by="attained")

    def test_one_of_several_tables_must_be_chosen(self, read, refusal, advised, write):
        files = lives((32, 0)), write(ULTIMATE, {32: 9})
        assert "2: 'Part 2'" in refusal(*files)
        assert read(*files, **advised(refusal(*files))).q.tolist() == [0.005]
        assert read(*files, rates_sheet="2").q.tolist() == [0.009]

    def test_a_life_table_holds_survivors(self, read, write):
        table = write({30: 400, 31: 300, 32: 150}, kind="Life Table", scaling=0)
        assert read(lives((30, 0), (31, 0)), table).q.tolist() == [0.25, 0.5]

    @pytest.mark.parametrize(
        ("facts", "cause"),
        [
            ({"kind": "Projection Scale"}, "'Projection Scale', which is no table of mortality"),
            ({"name": "Adjustment Factors"}, "by its name"),
            ({"axis": "Year"}, "by 'Age' and 'Year'"),
            ({"scaling": -2}, "scaling factor"),
        ],
    )
    def test_other_tables_are_refused_by_cause(self, refusal, write, facts, cause):
        assert cause in refusal(lives((30, 0)), write(SELECT, **facts))


def test_an_export_can_still_be_read_by_naming_its_columns(read):
    options = {"keys": {"age": "Row\\Column"}, "columns": {"q": "1"}}
    assert read(lives((32, 0)), export(ULTIMATE), **options).q.tolist() == [0.005]


def test_xml_is_read_in_the_encoding_that_it_declares(read):
    table = xtbml(ULTIMATE, name="表").lstrip("\ufeff").replace("utf-8", "GBK").encode("gbk")
    assert read(lives((32, 0)), table).rates.table_name == "表"


def test_xml_is_read_within_limits_and_with_no_entities(refusal, monkeypatch):
    table = xtbml(ULTIMATE, name="&a;").replace("\n", '<!DOCTYPE XTbML [<!ENTITY a "b">]>')
    assert "entities" in refusal(lives((32, 0)), table)
    assert "damaged XML" in refusal(lives((32, 0)), xtbml(ULTIMATE)[:-20])
    monkeypatch.setattr(limits, "XML_TAGS", 10)
    assert "10 XML tags" in refusal(lives((32, 0)), xtbml(ULTIMATE))
