"""The tables of formats, file types and fields are all that the rest needs to know."""

from dataclasses import replace

import pytest
from pydantic import ValidationError

from connector.errors import SettingsError
from connector.settings.loading import parse_settings
from mapping import InputError, MappingSettings, convert, jsontext, write_footprints
from mapping.footprint import FIELDS
from mapping.pact import properties, v2, v3
from tests.command_line import run
from tests.samples import v2_document, v3_document


def test_an_unknown_format_is_an_error_everywhere(tmp_path):
    with pytest.raises(InputError, match="pact2, pact3, cdm, catena-x"):
        write_footprints([], "pact4", tmp_path / "out.json", MappingSettings())
    text = '[company]\nname="A"\nids="urn:a:b"\n[sync]\ndestinations=[{path="a.json", to="pact4"}]'
    with pytest.raises(SettingsError, match="catena-x"):
        parse_settings(text, "connector.toml")
    assert run("convert", "a.json", "--to", "pact4").code == 2
    assert list(tmp_path.iterdir()) == []


def test_convert_counts_what_it_cannot_read_and_writes_the_rest(tmp_path):
    source, output = tmp_path / "in.json", tmp_path / "out.json"
    source.write_bytes(jsontext.dumps([v2_document(), v3_document(id="none")]))
    written = convert([source], "pact3", output)
    assert (written.count, written.refused) == (1, 1)
    assert "pact-bad-uuid" in {finding.code for finding in written.findings}
    (document,) = jsontext.loads(output.read_bytes())["data"]
    assert document["pcf"]["pcfExcludingBiogenicUptake"] == "50"


def test_a_field_that_the_models_lack_is_named(monkeypatch):
    added = replace(FIELDS[-1], name="water", v3="pcf.waterUse", v2=None, kind=FIELDS[0].kind)
    monkeypatch.setattr(properties, "FIELDS", (*FIELDS, added))
    with pytest.raises(TypeError, match=r"waterUse, but the model .*v3.CarbonFootprint has no"):
        properties._shapes(3)


def test_the_models_take_their_signs_from_the_table():
    v3.ProductFootprint.model_validate(v3_document(pcf={"pcfExcludingBiogenicUptake": "-1"}))
    with pytest.raises(ValidationError, match="zero or more"):
        v2.ProductFootprint.model_validate(v2_document(pcf={"pCfExcludingBiogenic": "-1"}))
    with pytest.raises(ValidationError, match="zero or less"):
        v3.ProductFootprint.model_validate(v3_document(pcf={"biogenicCO2Uptake": "1"}))
