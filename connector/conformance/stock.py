"""The footprints that the sandbox serves."""

from collections.abc import Iterable

from connector.fixtures import FIXTURES
from mapping import jsontext
from mapping.footprint import JsonObject, Version

_FOLDER = FIXTURES / "conformance" / "valid"


def fixture(version: Version) -> JsonObject:
    document: JsonObject = jsontext.loads((_FOLDER / f"v{version}-minimal.json").read_bytes())
    return document


def fixtures() -> list[JsonObject]:
    """The corpus's valid footprints, each after the one that it replaces."""
    documents = [jsontext.loads(path.read_bytes()) for path in sorted(_FOLDER.glob("*.json"))]
    return sorted(documents, key=lambda document: document["status"] != "Deprecated")


def copies(ids: Iterable[str]) -> list[JsonObject]:
    """Each of a product of its own, and fit for both versions."""
    model = jsontext.loads((_FOLDER / "v3-complete.json").read_bytes())
    del model["precedingPfIds"]
    product = "urn:pact:materials.example:product-id:"
    return [model | {"id": key, "productIds": [product + key[9:]]} for key in ids]
