from tools.check_reference import PAGE, page


def test_the_page_of_checks_and_faults_is_current():
    assert PAGE.read_text("utf-8") == page(), "Run: python -m tools.check_reference"
