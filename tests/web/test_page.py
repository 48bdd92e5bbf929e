"""The page in Chromium, as a planner uses it."""

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.web.support import chromium

expect.set_options(timeout=120_000)  # a first run compiles
NEAR = "within,distance\n15,5\n"
CAFE = "request,frequencies,x,y\nDoor,1 6 11,0,0\nBar,1 6 11,10,0\n"
CAFE += "Kitchen,1 6 11,10,8\nYard,1 6 11,40,4\n"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched or pytest.skip("chromium is not on PATH")


@pytest.fixture
def page(browser, served):
    """Any error of its scripts or its policy fails the test, as does a request to elsewhere."""
    context, faults = browser.new_context(viewport={"width": 1440, "height": 900}), []
    context.set_default_timeout(120_000)
    tab = context.new_page()
    tab.on("pageerror", faults.append)
    tab.on("console", lambda each: "Content Security" in each.text and faults.append(each.text))
    tab.on("request", lambda each: served.parts.netloc in each.url or faults.append(each.url))
    tab.goto(f"{served.address}#open")
    yield tab
    context.close()
    assert faults == []


def drop(page, **files):
    page.get_by_text("Drop your files here").wait_for()
    page.evaluate(
        """(files) => {
            const dataTransfer = new DataTransfer();
            for (const name in files) {
                dataTransfer.items.add(new File([files[name]], `${name}.csv`));
            }
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        files,
    )


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def answer(page, title, **values):
    asked = page.locator("section", has=page.get_by_role("heading", name=title))
    for name, value in values.items():
        control = asked.locator(f"[name$='{name}']")
        is_list = control.evaluate("(each) => each.tagName") == "SELECT"
        control.select_option(value) if is_list else control.fill(value)
    with page.expect_response("**/api/desks/*"):
        asked.get_by_role("button", name="Use this").click()
    expect(page.locator("body.busy")).to_have_count(0)


def plan(page, verdict="This plan", goal=None):
    page.get_by_role("link", name="2 Plan").click()
    if goal:
        page.get_by_label(goal).check()
    press(page, "Plan")
    expect(page.locator("#verdict")).to_contain_text(verdict)


def row(page, name):
    return page.locator("#carriers tbody tr", has=page.get_by_role("button", name=name, exact=True))


def frequency(page, name):
    return row(page, name).locator("td").nth(1).inner_text()


def download(page, words, folder):
    page.get_by_role("link", name="3 Take away").click()
    with page.expect_download() as coming:
        page.get_by_role("button", name=words).click()
    coming.value.save_as(path := folder / coming.value.suggested_filename)
    return path


def test_from_a_bare_workbook_to_the_same_one_filled_in(page, tmp_path):
    book = openpyxl.Workbook()
    for cells in (["Spot", "East", "North"], ["Hall", 0, 0], ["Lab", 30, 0], ["Attic", 300, 0]):
        book.active.append(cells)
    book.save(mine := tmp_path / "ward.xlsx")
    before = mine.read_bytes()
    page.locator("input[type=file]").set_input_files(mine)
    for heading, meaning in (("Spot", "request"), ("East", "x"), ("North", "y")):
        page.get_by_label(f"Meaning of {heading}").select_option(meaning)
        expect(page.get_by_text(f"“{heading}” is read as {meaning}")).to_be_visible()
    for heading in ("East", "North"):
        page.get_by_label(f"Unit of {heading}").select_option("ft")
        expect(page.get_by_text(f"“{heading}” is read as")).to_contain_text("(ft)")
    answer(page, "Which frequencies", frequencies="1 6 11", radio="wifi-2.4ghz")
    answer(page, "How near is too near", within="20 m")
    plan(page, "uses 2 different frequencies, and no plan can do better", "Use the fewest")
    filled = openpyxl.load_workbook(download(page, "Your own sheet", tmp_path)).active
    assert filled["D2"].value != filled["D3"].value and filled["D4"].value in (1, 6, 11)
    assert mine.read_bytes() == before
    expect(page.locator("#command")).to_contain_text("fapmip solve ward.xlsx --column=Spot=request")


def test_faults_stand_at_their_cells_and_a_hint_is_a_button(page):
    rows = "".join(f"Mill {at // 3},{at % 3},1-30,{'two' if at == 9 else 1}\n" for at in range(12))
    drop(
        page,
        requests=f"Site,Sector,frequencies,demand\n{rows}",
        rules="first,second,distance\n*,*,1\n",
    )
    press(page, "read “Site+Sector” as name")
    expect(page.locator("td.fault")).to_have_text("two")
    expect(page.locator(".said")).to_contain_text("the demand 'two' is not a number")
    expect(page.get_by_role("link", name="2 Plan")).to_have_count(0)
    page.get_by_label("Meaning of demand").select_option("")
    expect(page.get_by_role("status")).to_contain_text("Read: 12 carriers")


def test_it_asks_for_the_equipment_and_the_level_of_a_scan(page):
    scan = "".join(f"{at / 10},{-60 if at < 6020 else -100}\n" for at in range(5990, 6050))
    drop(page, band="name,equipment\nAnn,Handheld\nBo,Handheld\nCy,Belt\n", scan=scan)
    answer(page, "Which frequencies", frequencies="600-604:0.1 MHz")
    needs = {"spacing Handheld": "400", "im3 Handheld": "100", "spacing Belt": "300"}
    answer(page, "What does the equipment need", **needs)
    answer(page, "How strong is too strong", threshold="-85")
    page.get_by_role("link", name="2 Plan").click()
    expect(page.get_by_label("Get the most on the air")).to_be_checked()
    expect(page.get_by_label("Least overlap")).to_have_count(0)
    expect(page.get_by_label("Seed")).to_be_hidden()
    plan(page, "serves every carrier")
    low, middle, high = sorted(float(frequency(page, each)) for each in ("Ann", "Bo", "Cy"))
    assert low > 601.9 and min(middle - low, high - middle) > 0.39


def test_the_figures_move_a_reload_finds_the_run_and_stop_keeps_the_plan(page):
    cells = "".join(f"c{at},1-40,{at * 37 % 101},{at * 53 % 97}\n" for at in range(400))
    drop(page, requests=f"request,frequencies,x,y\n{cells}", reuse="within,distance,cost\n30,3,1\n")
    page.get_by_role("link", name="2 Plan").click()
    page.get_by_text("More", exact=True).click()
    page.get_by_label("Seconds").fill("600")
    press(page, "Plan")
    expect(page.locator("dd").first).not_to_have_text("none yet")
    page.reload()
    press(page, "Stop, and keep the best plan")
    expect(page.locator("#verdict")).to_contain_text("This plan has an interference cost of")
    expect(page.get_by_text("1 to 100 of 400")).to_be_visible()


def test_a_carrier_is_marked_in_every_view(page):
    page.get_by_role("button", name="office").click()
    plan(page)
    expect(page.locator("#map img")).to_be_visible()
    page.get_by_label("Search the plan").fill("Meeting 3 5")
    page.locator("#carriers tbody button").press("Enter")
    expect(page.get_by_label("Floor")).to_have_value("Floor 3, wifi-5ghz")
    for view in ("#map", "#spectrum"):
        expect(page.locator(f"{view} .ring:visible")).to_have_count(1)
    expect(page.locator("#facts")).to_contain_text("It could move to")
    page.locator("#map").scroll_into_view_if_needed()
    ring = page.locator("#map .ring").bounding_box()
    press(page, "Close")
    page.mouse.click(ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2)
    expect(page.locator("#carrier h2")).to_contain_text("Meeting 3 5")
    expect(page.locator("tr[aria-current=true]")).to_contain_text("Meeting 3 5")


def test_a_conflict_and_an_unserved_carrier_say_why(page):
    drop(page, requests=CAFE.replace(" 11", ""), reuse=NEAR)
    plan(page, "No plan can keep every rule, and that is proved")
    expect(page.get_by_text("These cannot all be served: Door, Bar, Kitchen.")).to_be_visible()
    press(page, "Get the most on the air instead")
    expect(page.locator("#verdict")).to_contain_text("leaves 1 carrier without a frequency")
    page.locator("tr.troubled").click()
    expect(page.locator("#facts")).to_contain_text("bars 1 of its 2 frequencies")


def test_changes_few_moves_and_undo(page):
    drop(page, requests=CAFE, reuse=NEAR)
    plan(page)
    door, bar, kitchen, yard = (frequency(page, e) for e in ("Door", "Bar", "Kitchen", "Yard"))
    row(page, "Door").click()
    page.get_by_label("Try a frequency").press_sequentially(bar)
    expect(page.locator("#trial")).to_contain_text("must be at least 5 apart")
    page.get_by_label("Try a frequency").press("Enter")
    expect(page.locator("#verdict")).to_have_text(
        "As changed, the plan breaks 1 rule that must hold."
    )
    press(page, "Plan again with few moves")
    expect(page.locator("#verdict")).to_contain_text("serves every carrier, retunes 1 carrier, and")
    expect(page.get_by_text("1 carrier must change frequency.")).to_be_visible()
    assert [frequency(page, e) for e in ("Door", "Bar", "Kitchen", "Yard")] == [
        bar,
        door,
        kitchen,
        yard,
    ]
    press(page, "Unlock")
    expect(row(page, "Door")).not_to_contain_text("locked")
    press(page, "Disable")
    expect(row(page, "Door")).to_have_count(0)
    page.get_by_text("Bar a range").click()
    page.get_by_label("From", exact=True).fill(kitchen)
    press(page, "Bar it")
    expect(page.locator("#verdict")).to_contain_text("breaks")
    page.get_by_text("Add one").click()
    page.get_by_label("Its name").fill("Shed")
    page.get_by_label("It is like").fill("Yard")
    press(page, "Add it")
    expect(row(page, "Shed")).to_contain_text("no frequency")
    press(page, "Plan again with few moves")
    expect(page.locator("#verdict")).to_contain_text("This plan serves every carrier")
    assert kitchen not in [frequency(page, each) for each in ("Bar", "Kitchen", "Yard", "Shed")]
    for _ in range(4):
        press(page, "Undo")
    expect(row(page, "Door")).to_be_visible()
    assert frequency(page, "Kitchen") == kitchen


def test_a_closed_tab_finds_its_work_and_two_tabs_spoil_nothing(page, served):
    drop(page, requests=CAFE, reuse=NEAR)
    plan(page)
    other = page.context.new_page()
    other.goto(served.address)
    expect(other.locator("#verdict")).to_contain_text("This plan uses 3")
    row(page, "Door").click()
    press(page, "Lock")
    expect(row(page, "Door")).to_contain_text("locked")
    row(other, "Bar").click()
    press(other, "Disable")
    expect(other.get_by_role("alert")).to_contain_text("Another tab has changed this work")
    expect(row(other, "Door")).to_contain_text("locked")
    expect(row(other, "Bar")).to_be_visible()


def test_a_planners_text_stays_text(page):
    name = "<img src=x onerror=alert(1)><i>"
    drop(page, requests=CAFE.replace("Door", name).replace("x,y", "x,y,<i>odd"), reuse=NEAR)
    expect(page.get_by_role("columnheader", name="<i>odd")).to_be_visible()
    plan(page)
    row(page, name).click()
    expect(page.locator("#facts")).to_contain_text(f"{name} is on")
    expect(page.locator("#map img")).to_be_visible()
    assert page.locator("i, img[src=x]").count() == 0


def test_it_fits_a_tablet_in_the_dark_and_the_arrow_keys_choose(page):
    page.set_viewport_size({"width": 768, "height": 1024})
    page.emulate_media(color_scheme="dark")
    page.get_by_role("button", name="clinic").press("Enter")
    plan(page)
    row(page, "Reception").get_by_role("button").press("ArrowDown")
    expect(page.locator("#carrier h2")).to_contain_text("Waiting room")
    expect(page.locator("#carrier")).to_be_in_viewport()
    expect(page.locator("body")).to_have_css("background-color", "rgb(16, 19, 23)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 768


def test_one_answer_keeps_what_is_typed_for_another(page):
    drop(page, requests="request,x,y\nDoor,0,0\nBar,10,0\n")
    page.get_by_label("Nearer than", exact=True).fill("20")
    answer(page, "Which frequencies", frequencies="1 6 11")
    page.get_by_text("frequencies is 1 6 11").wait_for()
    assert page.locator("[name='reuse.within']").input_value() == "20"
    page.get_by_role("link", name="fapmip").click()
    page.get_by_text("Drop your files here").wait_for()
    page.keyboard.press("Control+z")
    assert page.locator("#notice").is_hidden()
