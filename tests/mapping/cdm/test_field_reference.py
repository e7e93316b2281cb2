from tools.field_reference import PAGE, page


def test_the_page_is_current():
    assert PAGE.read_text("utf-8") == page(), "Run: python -m tools.field_reference"


def test_a_line_gives_a_field_in_all_three_formats():
    assert (
        "| `dlucghgemissions` | `pcf.dLucGhgEmissions` | `pcf.landUseChangeGhgEmissions` |"
        in page()
    )
