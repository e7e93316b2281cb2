import json

from connector.fixtures import FIXTURES
from tests.command_line import run


def test_export_writes_every_file_that_the_index_names(tmp_path):
    outcome = run("fixtures", "export", tmp_path / "new", "--json")

    assert outcome.code == 0
    corpus = tmp_path / "new" / "conformance"
    assert outcome.json["index"] == str(corpus / "index.json")
    for case in json.loads((corpus / "index.json").read_bytes())["footprints"]:
        original = FIXTURES / "conformance" / case["file"]
        assert (corpus / case["file"]).read_bytes() == original.read_bytes()


def test_exporting_twice_is_harmless(tmp_path):
    assert [run("fixtures", "export", tmp_path).code for _ in range(2)] == [0, 0]


def test_export_writes_nothing_rather_than_replace_a_users_file(tmp_path):
    (tmp_path / "README.md").write_text("mine")

    outcome = run("fixtures", "export", tmp_path)

    assert outcome.code == 2
    assert "--force" in outcome.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_force_replaces_a_changed_file(tmp_path):
    (tmp_path / "README.md").write_text("mine")

    assert run("fixtures", "export", tmp_path, "--force").code == 0
    assert (tmp_path / "README.md").read_bytes() == (FIXTURES / "README.md").read_bytes()


def test_export_refuses_a_file_as_the_folder(tmp_path):
    (tmp_path / "file").touch()

    outcome = run("fixtures", "export", tmp_path / "file")

    assert outcome.code == 2
    assert "Name a folder" in outcome.err
