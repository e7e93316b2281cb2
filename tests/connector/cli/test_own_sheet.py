"""A maker's own sheet, with no ids, as it is corrected over time."""

import pytest

from tests.command_line import run

HEADERS = (
    "Product,Part number,Unit,PCF (kg CO2e),PCF including biogenic (kgCO2e),Year,"
    "Fossil GHG emissions,Fossil carbon content,Biogenic carbon content,Characterization factors,"
    "Cross-sectoral standards used 1,Exempted emissions percent,Mass of one unit (kg),Name"
)


def row(figure="0.64", name="", year=2025, unit="kg"):
    return (
        f"Regranulat,00123,{unit},{figure},0.64,{year},0.64,0.8,0,AR6,ISO Standard 14067,0,1,{name}"
    )


@pytest.fixture
def us(tmp_path):
    def command(*arguments):
        return run("--home", tmp_path / "home", *arguments)

    def take(*rows):
        (tmp_path / "ours.csv").write_text("\n".join([HEADERS, *rows]))
        return command("import", tmp_path / "ours.csv", "--json").json

    command("init", "--name", "Us", "--id", "DE1")
    command("partner", "add", "A"), command("share", "A", "--all")
    command.take = take
    return command


def test_a_row_that_gains_a_name_is_the_same_row(us):
    assert us.take(row(), row(year=2024))["new"] == 2
    assert us.take(row(name="PE 2025"), row(name="PE 2024", year=2024))["unchanged"] == 2
    changed = us.take(row("0.641", "PE 2025"))
    assert (changed["new"], changed["changed"]) == (0, 1)


def test_a_product_that_is_only_renamed_gets_a_successor(us):
    us.take(row())
    assert us.take(row().replace("Regranulat", "PE regranulate"))["changed"] == 1
    assert us.take(row().replace("Regranulat", "PE regranulate"))["unchanged"] == 1
    assert us.take(row("0.641").replace("Regranulat", "Green regranulate"))["new"] == 1


def test_a_named_variant_beside_the_unnamed_row_is_another_footprint(us):
    us.take(row())
    taken = us.take(row("0.641", "Green power"), row())
    assert (taken["new"], taken["changed"], taken["unchanged"]) == (1, 0, 1)


@pytest.mark.parametrize(("figure", "warned"), [("0.7", True), ("0.64", False)])
def test_a_total_that_was_corrected_alone_is_a_warning(us, figure, warned):
    findings = us.take(row(figure))["findings"]
    assert any("the other total" in finding["message"] for finding in findings) == warned


def test_a_partners_file_says_what_its_version_leaves_out(us, tmp_path):
    us.take(row(unit="piece"))
    written = us("export", "--for", "A", "--to", "pact2", "-o", tmp_path / "a.json")
    assert "PACT v2 cannot express Regranulat, so it is left out. Write v3" in written.err
    sheet = us("export", "--for", "A", "--to", "datasheet").out
    assert ">00123<" in sheet
