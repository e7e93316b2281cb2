"""The main paths in a real browser, which also holds the pages to their security policy."""

import json

import pytest
from playwright.sync_api import expect

from connector.console import open_console
from connector.sync.own.sharing import share
from tests.connector.console.scene import (
    MEANT,
    PARTS,
    PURCHASES,
    SHEET,
    busy_company,
    buyer_by_mail,
    sample_files,
)
from tests.network import document, numbered


@pytest.fixture
def page(browser, us):
    with (
        open_console(us.home) as link,
        browser.new_context(base_url=link.partition("/sign-in")[0]) as context,
    ):
        page, complaints = context.new_page(), []
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(link)
        yield page
        assert complaints == []


def press(page, name):
    page.get_by_role("button", name=name).click()


def shows(page, text):
    expect(page.get_by_role("main")).to_contain_text(text, timeout=30_000)


def attach(page, label, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    page.get_by_label(label).set_input_files(file)


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def calculated(page):
    page.goto("/emissions")
    attach(page, "Purchases and fuel use", "ledger.csv", PURCHASES.encode())
    page.get_by_label("First day").fill("2026-01-01")
    page.get_by_label("Last day").fill("2026-12-31")
    press(page, "Calculate")
    shows(page, "In all scopes")
    return page.url


def tab_to(page, text):
    for _ in range(40):
        page.keyboard.press("Tab")
        focused = page.evaluate("document.activeElement.name || document.activeElement.innerText")
        if focused.strip() == text:
            return
    pytest.fail(f"The keyboard does not reach {text}")


def test_upload_preview_confirm_and_share(us, page):
    files = sample_files(row3={"pcfexcludingbiogenic": "lots"})
    us.knows("buyer")
    page.get_by_role("link", name="Upload your footprints").click()
    page.get_by_label("Files").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in files.items()]
    )
    page.get_by_text("Reading options").click()
    page.get_by_label("Publish other companies' rows").check()
    press(page, "Check the upload")
    shows(page, "Check before you import")
    expect(page.get_by_role("row", name="ProductFootprint.csv row 3")).to_contain_text('"lots"')
    assert us.own() == []
    press(page, "Confirm 11 changes")
    page.get_by_role("link", name="Polypropylene compound PP-T20").click()
    shows(page, "46 kgCO₂e")
    page.get_by_text("Share it, with its successors").click()
    press(page, "Share with buyer")
    shows(page, "buyer sees 1 footprint")


def test_search_and_download(us, page):
    us.publish(document(1), document(2, productNameCompany="Glue"))
    page.get_by_role("link", name="Our footprints", exact=True).click()
    page.get_by_role("searchbox").fill("glue")
    press(page, "Search")
    shows(page, "1 current footprint found")
    page.get_by_label("Format of the download").select_option(label="PACT v3 JSON")
    press(page, "Download")
    with page.expect_download() as download:
        page.get_by_role("link", name="Save").click()
    saved = json.loads(download.value.path().read_text())
    assert [each["id"] for each in saved["data"]] == [numbered(2)]


def test_a_request_is_fulfilled_by_keyboard_alone(network, us, page):
    customer = busy_company(network, us)
    page.goto("/requests/1")
    for text, key in (("Skip to the content", "Enter"), ("footprint", "Space")):
        tab_to(page, text)
        page.keyboard.press(key)
    tab_to(page, "Share and send")
    page.keyboard.press("Enter")
    shows(page, "The answer was sent to customer")
    assert numbered(2) in customer.received()


def test_no_page_is_wider_than_a_narrow_window_whatever_a_partner_wrote(network, us, page):
    busy_company(network, us, "<em>" + "W" * 300)
    paths = ["/", "/footprints", "/received", "/upload", "/partners", "/partners/customer"]
    paths += ["/requests", "/requests/1", "/quarantine/1", f"/footprints/{numbered(1)}"]
    buyer_by_mail(us)
    paths += ["/parts?q=r", "/parts/Kiln & Co", "/part?number=R-1&supplier=supplier", "/review"]
    paths += ["/emissions", calculated(page)]
    page.goto("/")
    press(page, "Sync now")
    shows(page, "Finished, with problems")
    for path in [*paths, f"/received/supplier/{numbered(13)}", page.url]:
        page.goto(path)
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        for width in (320, 800):
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (path, width)
        assert page.locator("em").count() == 0


def test_from_a_parts_list_by_e_mail_to_a_total(us, page):
    follow(page, "Upload the list of what you buy")
    attach(page, "Files", "parts.csv", PARTS.encode())
    press(page, "Check the upload")
    press(page, "Confirm 4 changes")
    follow(page, "See the parts")
    follow(page, "Müller GmbH")
    with page.expect_download() as download:
        press(page, "Download the e-mail")
    assert download.value.suggested_filename == "Müller GmbH.eml"
    follow(page, "Upload its answer")
    attach(page, "Files", "daten.csv", SHEET)
    press(page, "Check the upload")
    for header, meaning in MEANT.items():
        page.get_by_label(header).select_option(meaning)
    press(page, "Show the result")
    press(page, "Confirm 2 changes")
    shows(page, "Imported")
    calculated(page)
    shows(page, "5,000 kgCO₂e")  # 2 t of R-1 at 2.5.


def test_a_rise_is_found_from_the_overview_and_rejected(us, page):
    buyer_by_mail(us)
    page.goto("/")
    rise, fall = (page.locator("#changes .badge").nth(place) for place in (0, 1))
    colour = "each => getComputedStyle(each).color"
    assert rise.evaluate(colour) != fall.evaluate(colour)
    follow(page, "Review it")
    page.get_by_label("Or give a reason").fill("Please check the unit.")
    press(page, "Reject Resin")
    shows(page, "Send this to Kiln & Co")


def test_no_printed_page_names_two_partners(network, us, page):
    busy_company(network, us)
    buyer_by_mail(us)
    names = ("Kiln", "Müller", "customer.test", "supplier.test")
    ours = f"/footprints/{numbered(2)}"
    paths = ["/", "/received", "/parts", "/part?number=R-1", "/review", "/upload", "/partners"]
    paths += ["/requests", "/partners/Kiln & Co", "/parts/Kiln & Co", ours, calculated(page)]
    page.emulate_media(media="print")
    printed = {}
    for path in paths:
        page.goto(path)
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        printed[path] = [name for name in names if name in page.inner_text("body")]
    about_one = ("/review", "/partners/Kiln & Co", "/parts/Kiln & Co")
    assert printed == {path: ["Kiln"] if path in about_one else [] for path in paths}


def test_a_download_follows_the_filters_on_screen_and_a_partners_file_its_shares(us, page):
    us.publish(document(1), document(2, productNameCompany="Secret glue"))
    us.knows("buyer")
    share(us.home, "buyer", footprints=[numbered(1)])
    page.goto("/footprints")
    page.get_by_label("Shared with").select_option("buyer")
    press(page, "Download")
    shows(page, "It holds 1 footprint. They are all shared with buyer.")
    page.goto("/partners/buyer")
    press(page, "Download a file to send it")
    with page.expect_download() as download:
        page.get_by_role("link", name="Save for buyer").click()
    sheet = download.value.path().read_text("utf-8")
    assert "Epoxy resin" in sheet and "Secret glue" not in sheet
