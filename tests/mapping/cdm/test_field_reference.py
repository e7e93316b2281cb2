from tools.field_reference import page


def test_a_line_gives_a_field_in_all_three_formats():
    assert (
        "| `dlucghgemissions` | `pcf.dLucGhgEmissions` | `pcf.landUseChangeGhgEmissions` |"
        in page()
    )
