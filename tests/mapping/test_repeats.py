from mapping.findings import Code, Severity
from mapping.repeats import Repeats

ERROR = Code("missing", Severity.ERROR, "")
WARNING = Code("left-out", Severity.WARNING, "")


def test_a_rare_finding_stands_apart_from_a_thousand_with_its_code():
    common = [ERROR.at(f"a.csv row {n}", "Unit", "it is empty.") for n in range(2, 1002)]
    other_column = ERROR.at("a.csv row 900", "Start", "it is empty.")
    other_cause = ERROR.at("a.csv row 901", "Unit", "there is no such column.")
    many, *rare = Repeats.of([*common, other_column, other_cause]).at(Severity.ERROR)
    assert (many.examples, many.more) == (common[:1], 999)
    assert many.elsewhere == "row 3, row 4, row 5, row 6, row 7, ..."
    assert [alike.examples for alike in rare] == [[other_column], [other_cause]]


def test_messages_that_differ_only_in_their_values_are_alike():
    findings = [
        WARNING.at(f"{file}.csv row 2", "Share", f'{n}.5 of "P{n}" is left out of v{version}.')
        for version in (2, 3)
        for n, file in enumerate("abcde")
    ]
    groups = Repeats.of(findings).at(Severity.WARNING)
    assert [(len(alike.examples), alike.more) for alike in groups] == [(3, 2), (3, 2)]
    assert groups[0].elsewhere == "d.csv row 2, e.csv row 2"


def test_endless_columns_open_few_groups_and_all_are_counted():
    findings = (WARNING.at("a.json", f"property{n}", "it is unknown.") for n in range(5000))
    groups = Repeats.of(findings).at(Severity.WARNING)
    assert (len(groups), sum(alike.count for alike in groups)) == (26, 5000)
