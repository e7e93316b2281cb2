import re
from collections import Counter

from tools.finding_reference import codes_by_module, page

NAMES = [code.name for codes in codes_by_module().values() for code in codes]


def test_the_page_has_the_codes_of_nested_packages():
    assert "| `pact-bad-uuid` | error | A footprint's id is not a UUID. |" in page()


def test_no_two_codes_share_a_name():
    assert [name for name, count in Counter(NAMES).items() if count > 1] == []


def test_code_names_are_kebab_case():
    assert [name for name in NAMES if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name)] == []
