import json
import re
from pathlib import Path

import pytest

from tests.connector.client.loopback import serving
from tests.connector.client.partner import SECRET
from tests.samples import V3_ID, v2_document, v3_document

PAGE = (Path(__file__).parents[3] / "docs" / "python.md").read_text("utf-8")
EXAMPLES = re.findall(r"```python\n(.*?)```\s*```text\n(.*?)```", PAGE, re.DOTALL)


def test_every_example_shows_its_output():
    assert len(EXAMPLES) == PAGE.count("```python") > 0


@pytest.mark.parametrize(("code", "output"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_example_prints_what_the_manual_says(
    code, output, partner, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    Path("resin-v2.json").write_text(json.dumps(v2_document()))
    partner.documents = {3: [v3_document()], 2: [v2_document(id=V3_ID)]}
    with serving(partner) as url:
        exec(code, {"url": f"{url}/pact", "client_id": "buyer", "client_secret": SECRET})
    assert capsys.readouterr().out == output
