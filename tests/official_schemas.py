"""Validates against PACT's and Catena-X's own schemas, which are in the folder that `reference_dir`
gives.
"""

import json
from functools import cache

import yaml
from jsonschema import Draft4Validator, Draft202012Validator

from mapping import jsontext

_FILES = {2: "openapi_v2_3.yaml", 3: "openapi_v3_0.yaml"}


@cache
def components(reference_dir, version):
    text = (reference_dir / "reference" / "schemas" / _FILES[version]).read_text("utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["components"]


def schema_errors(reference_dir, version, document, schema="ProductFootprint"):
    """What the named schema has against a document, given as bytes or as values. Empty if valid."""
    value = json.loads(document if isinstance(document, bytes) else jsontext.dumps(document))
    return [
        f"{error.json_path}: {error.message[:200]}"
        for error in _validator(reference_dir, version, schema).iter_errors(value)
    ]


@cache
def _validator(reference_dir, version, schema):
    return Draft202012Validator(
        {
            "$ref": f"#/components/schemas/{schema}",
            "components": components(reference_dir, version),
        },
        format_checker=Draft202012Validator.FORMAT_CHECKER,
    )


def catena_x_errors(reference_dir, document):
    value = json.loads(jsontext.dumps(document))
    return [
        f"{e.json_path}: {e.message[:200]}" for e in _catena_x(reference_dir).iter_errors(value)
    ]


@cache
def _catena_x(reference_dir):
    path = reference_dir / "reference" / "catena-x" / "9.0.0-schema.json"
    return Draft4Validator(json.loads(path.read_bytes()))
