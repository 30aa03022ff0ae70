import shutil
import tomllib
import zipfile

import pytest
from playwright.sync_api import expect, sync_playwright

import normtrace

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE = 60_000
BAR = {"role": "web", "shape": "round_tube", "section": "159x7", "N": "-580", "l": "410 cm", "steel": "C245"}
PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on PATH")
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def page(browser, server):
    """Fails the test on an error in the script, or a request that leaves the server."""
    faults = []
    with browser.new_context(base_url=server, viewport={"width": 1366, "height": 768}, locale="en") as context:
        context.set_default_timeout(PATIENCE)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: server in request.url or faults.append(request.url))
        page.goto("/")
        yield page
    assert faults == []


def field(page, name):
    return page.locator(f'#case [name="{name}"]')


def settled(page):
    expect(page.locator("#outcome")).to_have_attribute("aria-busy", "false")
    return page.locator("#verdict")


def downloaded(page, action):
    with page.expect_download() as download:
        action()
    return download.value.path()


def utilisation_of_bar():
    given = BAR | {"N": "-580 kN"}
    return normtrace.run({"code": "steel-truss", "subject": "member", "given": given}).governing.utilisation


def test_from_the_first_page_to_a_verdict_a_derivation_and_a_note(page):
    page.locator('a[href^="/case/steel-truss/member?"]').click()
    for name, text in BAR.items():
        (field(page, name).select_option if name in ("role", "shape", "steel") else field(page, name).fill)(text)
    expect(settled(page)).to_contain_text(f"utilisation {utilisation_of_bar():.3f}")
    expect(field(page, "t_g")).to_be_hidden()
    page.locator("#outcome .ratio").first.click()
    expect(page.locator("dialog mfrac").first).to_be_visible()
    expect(page.locator("dialog")).to_contain_text("580")
    page.get_by_role("button", name="Close").click()
    page.locator("#clauses-applies summary").click()
    page.locator("#clauses-applies a", has_text="(2.1)").first.click()
    expect(page.locator("dialog")).to_contain_text("gamma_c")
    page.keyboard.press("Escape")
    with zipfile.ZipFile(downloaded(page, page.get_by_role("button", name="Word").click)) as note:
        assert f"{utilisation_of_bar():.3f}" in note.read("word/document.xml").decode()


def test_a_truss_pasted_from_a_spreadsheet(page):
    page.locator('a[href^="/case/steel-truss/truss_design?"]').click()
    for name, choice in {"shape": "round_tube", "steel": "C245"}.items():
        field(page, name).select_option(choice)
    nodes = "name\tsupport\tx, мм\ty [m]\tF_G, кН\r\na\tpin\t0\t0\t\r\nb\troller\t4000\t0\t\r\nc\t\t2000\t1,5\t60\r\n"
    field(page, "nodes[0].name").evaluate(PASTE, nodes)
    field(page, "bars[0].name").evaluate(
        PASTE,
        "name\tstart\tend\trole\tl_1\nab\ta\tb\tbottom_chord\t4\nac\ta\tc\ttop_chord\t2,5\nbc\tb\tc\ttop_chord\t2,5",
    )
    expect(settled(page)).to_contain_text("PASS")
    expect(page.locator("#outcome svg line")).to_have_count(3)
    # 60 kN on two rafters of slope 3 : 4 pulls the tie with 40 kN.
    page.locator('#outcome a[href*="%5Bab%5D.N_tension"]', has_text="40").click()
    expect(page.locator("dialog h1")).to_contain_text("bars[ab].N_tension")
    page.keyboard.press("Escape")
    assert "bars[ac]" in downloaded(page, page.get_by_role("button", name="HTML").click).read_text("utf-8")
    saved = downloaded(page, page.get_by_role("button", name="Save the case").click)
    assert normtrace.run(tomllib.loads(saved.read_text("utf-8")))["bars[ac].N_compression"].value == pytest.approx(-50)
    page.goto("/")
    page.locator("#open input").set_input_files(saved)
    expect(field(page, "bars[2].name")).to_have_value("bc")


@pytest.mark.parametrize(
    ("pasted", "said"),
    [
        ("name\tx\ty\tFG\na\t0\t0\t60", "FG"),
        ("a\t0\t0\t1\t2\tpin\t3\t4\t5\t6\t7\tlast", "last"),
    ],
    ids=["unknown heading", "too many columns"],
)
def test_a_pasted_column_with_no_place_is_not_dropped_in_silence(page, pasted, said):
    page.goto("/case/steel-truss/truss_design")
    field(page, "nodes[0].name").evaluate(PASTE, pasted)
    expect(page.locator("dialog")).to_contain_text(said, timeout=5000)
    expect(field(page, "nodes[0].name")).to_have_value("")


def test_by_keyboard_alone(page):
    def tab_to(selector, key="Tab"):
        for _ in range(250):
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            page.keyboard.press(key)
        pytest.fail(f"{key} never reaches {selector}")

    tab_to('a[href^="/example/tube-member"]')
    with page.expect_navigation():
        page.keyboard.press("Enter")
    tab_to('[name="N"]')
    page.keyboard.type("-900\n")
    expect(settled(page)).to_contain_text("FAIL")
    tab_to('[formaction*="ending=md"]')
    assert "FAIL" in downloaded(page, lambda: page.keyboard.press("Enter")).read_text("utf-8")
    tab_to('#outcome a[href^="#explain:"]')
    page.keyboard.press("Enter")
    expect(page.locator("dialog")).to_contain_text("900")
    page.keyboard.press("Escape")
    expect(page.locator('#outcome a[href^="#explain:"]').first).to_be_focused()


def test_a_slip_takes_the_verdict_away_and_changing_language_keeps_what_was_typed(page):
    page.goto("/example/tube-member")
    field(page, "l").fill("4,1 kN")
    expect(settled(page)).to_contain_text("REFUSED")
    expect(page.locator('[data-key="l"] .error')).to_contain_text("wrong dimension")
    page.get_by_role("button", name="Русский").click()
    expect(page.locator('[data-key="l"] .error')).to_contain_text("размерность")
    expect(field(page, "l")).to_have_value("4,1 kN")


def test_an_old_verdict_does_not_stay_when_the_server_is_gone(page):
    page.goto("/example/tube-member")
    page.route("**/state*", lambda route: route.abort())
    field(page, "N").fill("-900")
    expect(page.locator("#outcome")).to_have_text("The server does not answer. Start normtrace serve again.")


def test_going_back_shows_the_verdict_of_what_the_fields_hold(page):
    page.goto("/example/tube-member")
    field(page, "role").select_option("top_chord")
    settled(page)
    page.goto("/")
    page.go_back()
    verdict = "PASS" if field(page, "role").input_value() == "web" else "INCOMPLETE"
    expect(page.locator("#verdict")).to_contain_text(verdict, timeout=15_000)
