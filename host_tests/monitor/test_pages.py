"""The running monitor's pages in Chromium: on a desktop, on a phone, in print and behind nginx."""

import csv
import shutil
import socket
import subprocess
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest

from sirenctl.monitor.views import ROWS_PER_PAGE
from support import brokers, browser, manual
from support.brokers import wait_for
from support.fleets import Site, monitor

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
ODD_NAME = "<img src=x onerror=alert(1)>&x=%41 '\""
ODD_LABEL = '=1+1</option><script>alert(2)</script>"{{ 7*7 }}'
ODD_HEADING = '<b>"who"</b>'
LONG_NAME = "w" * 48
SHOWN = ["absent", "failed", "partial", ODD_NAME, "idle", "passed", LONG_NAME]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    if not brokers.MOSQUITTO:
        pytest.skip("Mosquitto is not installed")
    folder = tmp_path_factory.mktemp("pages")
    rows = [[name, "VS" if name in ("failed", "passed") else "BE", ""] for name in SHOWN]
    rows[3][2], rows[6][2] = ODD_LABEL, "x" * 300
    rows += [[f"z{number:03}", "GR", ""] for number in range(ROWS_PER_PAGE)]
    with (folder / "roster.csv").open("w") as file:
        csv.writer(file).writerows([["site_id", "canton", ODD_HEADING], *rows])
    sites = {row[0]: Site(row[0], heartbeat_s=3600) for row in rows[1:]}
    messages = [message for site in sites.values() for message in site.connect()]
    for name, alarm, *horns in (
        ("failed", "ch-general", "failed", "failed"),
        ("partial", "ch-general", "passed", "failed"),
        ("passed", "silent", "passed", "passed"),
        ("passed", "ch-general", "passed", "passed"),
        (ODD_NAME, "ch-general", "passed", "passed"),
    ):
        messages += sites[name].start(alarm) + sites[name].end(*horns)
    options = ("--roster", folder / "roster.csv", "--timezone", "Europe/Zurich")
    with brokers.mosquitto(folder) as port, monitor(port, folder, *options) as served:
        with brokers.peer(port) as publisher:
            publisher.retain(messages)
        wait_for(lambda: served.metric("siren_monitor_events_total", fate="recorded") == 25)
        yield served


@pytest.fixture(scope="module")
def chromium():
    if not browser.CHROMIUM:
        pytest.skip("Chromium is not installed")
    with browser.chromium() as launched:
        yield launched


@pytest.fixture
def page(chromium):
    """It fails the test on any script, dialog or error, or on a request that leaves loopback."""
    with chromium.new_context(http_credentials={"username": "anna", "password": "secret"}) as own:
        opened, trouble = own.new_page(), []
        opened.set_default_timeout(1000 * brokers.PATIENCE_S)
        opened.on("dialog", trouble.append)
        opened.on("console", lambda message: trouble.append(message.text))
        opened.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or trouble.append(r))
        yield opened
    assert trouble == []


def names(page):
    return page.locator("tbody th a").all_inner_texts()


def follow(page, role, name):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).click()


def report_address(running):
    return running.address + "report?from=2020-01-01&to=2999-01-01"


def test_an_operator_goes_from_the_fleet_to_a_siren_and_to_the_report(running, page):
    assert page.goto(running.address).headers["refresh"] == "15"
    assert names(page)[:7] == SHOWN and len(names(page)) == ROWS_PER_PAGE
    follow(page, "link", "Next")
    assert len(names(page)) == 7
    follow(page, "link", "2 sounded")
    assert names(page) == [ODD_NAME, "passed"]
    follow(page, "link", "2 faulty")
    assert names(page) == ["failed", "partial"]
    page.get_by_label("canton").select_option("VS")
    follow(page, "button", "Show")
    assert names(page) == ["failed"]
    follow(page, "link", "Overdue tests")
    assert names(page) == ["failed"] and "1 of 2 overdue" in page.inner_text("main")
    follow(page, "link", "Test day")
    page.get_by_label("From").fill("2020-01-01T13:30")
    page.get_by_label("To", exact=True).fill("2999-01-01T13:30")
    follow(page, "button", "Show")
    assert page.locator("h2").all_inner_texts() == [
        "Failed on every channel: 1",
        "Sounded on every channel: 1",
    ]
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as CSV").click()
    with open(download.value.path(), encoding="utf-8-sig") as file:
        assert [row["site_id"] for row in csv.DictReader(file)] == ["failed", "passed"]
    follow(page, "link", "failed")
    assert "Horn 2 FAILED (general alarm, 3800 mA)" in page.inner_text("table")
    assert "Check the horn, its cable" in page.inner_text("dl")


def test_names_and_labels_stay_text(running, page):
    page.goto(running.address)
    page.get_by_label(ODD_HEADING).select_option(ODD_LABEL)
    follow(page, "button", "Show")
    for link in ("Overdue tests", "Test day", "Fleet", ODD_NAME):
        assert names(page) == [ODD_NAME] and ODD_LABEL in page.inner_text("table")
        follow(page, "link", link)
        assert page.locator("script, img").count() == 0
    assert page.title() == f"Siren {ODD_NAME}" and ODD_HEADING in page.inner_text("dl")
    assert running.report()[ODD_NAME][ODD_HEADING] == "'" + ODD_LABEL


@pytest.mark.parametrize(
    ("width", "media"), [(1280, "screen"), (720, "screen"), (360, "screen"), (672, "print")]
)
def test_nothing_is_cut_off(running, page, width, media):
    """A4 within its margins is 672 pixels wide."""
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(media=media)
    for path in ("", "overdue", "report", "siren?site_id=partial", f"siren?site_id={LONG_NAME}"):
        page.goto(running.address + path)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path
        assert page.locator("nav").is_visible() == (media == "screen")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_the_printed_report_names_every_siren_under_its_result(running, page, tmp_path):
    page.goto(report_address(running))
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    text = subprocess.check_output(
        ["pdftotext", "-layout", tmp_path / "report.pdf", "-"], text=True
    )
    last = f"z{ROWS_PER_PAGE - 1}"
    order = ["Europe/Zurich", "Failed on", "Not heard", "absent", "Got no", last, "Sounded on some"]
    places = [text.index(words) for words in order]
    assert places == sorted(places) and "Download" not in text
    assert all(f"z{number:03}" in text for number in range(ROWS_PER_PAGE))


@pytest.mark.parametrize(
    ("path", "query", "status", "cause"),
    [
        ("report.csv", {"from": "Tuesday"}, 400, "from must be a date"),
        ("", {"label.town": "Thun"}, 400, "no column 'town'"),
        ("", {"state": "fine"}, 400, "no state 'fine'"),
        ("", {"last_day": "fine"}, 400, "last_day cannot be 'fine'"),
        ("", {"page": "nan"}, 400, "page must be a number"),
        ("siren", {"site_id": "nobody"}, 404, "No siren named 'nobody'"),
    ],
)
def test_a_request_that_makes_no_sense_gets_its_cause(running, path, query, status, cause):
    with pytest.raises(HTTPError) as caught:
        running.get(path, query)
    assert caught.value.code == status and cause in caught.value.read().decode()


def test_no_route_takes_a_post(running):
    with pytest.raises(HTTPError, match="405"):
        build_opener(ProxyHandler({})).open(running.address, b"")


@pytest.mark.skipif(not NGINX, reason="needs nginx")
def test_behind_the_manuals_proxy(running, page, tmp_path):
    port, [location] = brokers.free_port(), manual.blocks("monitor.md", "nginx")
    location = location.replace("/etc/nginx", str(tmp_path))
    location = location.replace("http://127.0.0.1:8080/", running.address)
    hashed = subprocess.check_output(["openssl", "passwd", "-6", "secret"], text=True)
    (tmp_path / "sirens.htpasswd").write_text(f"anna:{hashed}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (tmp_path / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {} "
        f"http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )

    def is_listening():
        assert nginx.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    address = f"http://127.0.0.1:{port}/sirens/"
    with subprocess.Popen([NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            wait_for(is_listening)
            with pytest.raises(HTTPError, match="401"):
                build_opener(ProxyHandler({})).open(address + "metrics")
            page.goto(address)
            for role, name in (("link", "Test day"), ("button", "Show"), ("link", "failed")):
                follow(page, role, name)
            follow(page, "link", "Fleet")
            assert page.url == address and names(page)[:7] == SHOWN
        finally:
            nginx.kill()
