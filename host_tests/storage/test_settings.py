"""RC-5: one schema for the board and the host, and settings files as people save them."""

import json
import re
import tomllib

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from sirenctl import resources
from sirenctl.errors import InputError
from sirenctl.firmware import settings
from support.storage import call

EXAMPLE = resources.EXAMPLES / "settings.toml"
MANUAL = resources.ROOT / "docs" / "settings.md"
PEM = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n"

# The first key is the one that a refusal must name.
ACCEPTED = [
    {"silent_alarm_s": 10},
    {"dam_alert_blasts": 25},
    {"trigger": "held", "auto_test": True, "auto_test_time": "23:59"},
    {"auto_test_skip": ["2028-02-29", "2027-07-31", "2027-08-31", "2027-12-31"]},
    {"site_id": "Dam_7.a-b", "mqtt_broker": "broker.example:65535"},
    {"wifi_ssid": "é" * 16, "wifi_password": "12345678"},
    {"mqtt_tls": True, "mqtt_ca": PEM},
    {"horn_probe_min_ma": 1000},
    {"wifi_ssid": "a", "wifi_address": "192.168.1.254/24", "wifi_gateway": "192.168.1.1"},
    {"wifi_ssid": "a", "wifi_address": "10.0.1.0/23", "wifi_dns": "192.0.2.53"},
]
REFUSED = [
    *({"silent_alarm_s": value} for value in (9, 601, True, "60", 60.5, None, [60], 10**30)),
    {"dam_alert_blasts": 24},  # Arrêté, article 3: 24 blasts end at 117 s.
    *({"auto_test": value} for value in (1, "true")),
    *({"trigger": value} for value in ("", "hold", 1)),
    *({"auto_test_time": value} for value in ("24:00", "12:60", "9:00", "12h00", "-1:00", "١٢:00")),
    *(
        {"auto_test_skip": [day]}
        for day in ("2027-02-29", "2027-09-31", "2027-00-01", "5.5.2027", 1)
    ),
    {"auto_test_skip": "2027-05-05"},
    {"auto_test_skip": ["2027-05-05"] * 25},
    *({"site_id": name} for name in ("", "a/b", "a+", "#", "$SYS", "a b", "é", "a\n", "a" * 49, 7)),
    *(
        {"mqtt_broker": text}
        for text in ("host", ":1", "h:", "h:0", "h:65536", "mqtt://h:1", "h:²")
    ),
    {"wifi_ssid": "é" * 17},
    {"wifi_ssid": "\x1b[2J"},
    {"wifi_password": "1234567", "wifi_ssid": "a"},
    {"wifi_password": "12345678"},
    *(
        {"wifi_address": text, "wifi_ssid": "a"}
        for text in "10.0.0.2 10.0.0.0/24 10.0.0.255/24 10.0.0.2/31 10.0.0.2/7 10.0.2/24".split()
        + "10.0.0.256/24 10.0.0.02/24 224.0.0.2/24 10.0.0.2/255.255.255.0 host/24".split()
    ),
    {"wifi_address": "10.0.0.2/24"},
    {"wifi_dns": "10.0.0.1"},
    *(
        {"wifi_gateway": text, "wifi_address": "10.0.0.2/24", "wifi_ssid": "a"}
        for text in ("10.0.1.1", "10.0.0.2", "10.0.0.255", "router")
    ),
    {"mqtt_password": "x"},
    {"mqtt_tls": True},
    {"mqtt_ca": PEM},
    {"mqtt_ca": "ca.pem", "mqtt_tls": True},
    {"mqtt_ca": PEM + "-----BEGIN PRIVATE KEY-----", "mqtt_tls": True},
    {"battery_min_mv": 30_000},
    {"horn_probe_min_ma": 1001},
    {"profile": "ch-fixed"},
    {"output": "audio"},
    {"water_alarm": True},
    {"volume": 3},
]
CASES = [
    *((values, "fr-dam", True) for values in ACCEPTED),
    *((values, "fr-dam", False) for values in REFUSED),
    ({"repeat_after_s": 300}, "ch-fixed", True),
    ({"repeat_after_s": 301}, "ch-fixed", False),
    ({"repeat_after_s": -1}, "ch-fixed", False),
    ({"repeat_after_s": 1}, "fr-national", False),
    ({"trigger": "held"}, "ch-fixed", False),
    ({"auto_test": True}, "ch-mobile", False),
]


def host_verdict(values, profile):
    try:
        settings.validate(values, profile)
    except ValueError as error:
        return str(error)
    return None


def read(tmp_path, content, profile=None):
    path = tmp_path / "site.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return settings.read_file(path, profile)


def test_rc5_board_and_host_refuse_the_same_values_with_key_and_reason():
    on_board = call("schema", "verdicts", [case[:2] for case in CASES])
    for (values, profile, accepted), verdict in zip(CASES, on_board, strict=True):
        on_host = host_verdict(values, profile)
        if accepted:
            assert (verdict, on_host) == (None, None), values
        else:
            assert verdict and verdict.startswith(f"{next(iter(values))}: "), values
            assert on_host.startswith(verdict), values


@hypothesis_settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(st.sampled_from(list(settings.LIMITS)), st.text() | st.text("0123456789:-.²[]"))
def test_rc5_any_typed_text_gives_a_value_or_a_reason(key, text):
    try:
        value = settings.parse_value(key, text)
    except ValueError as error:
        assert str(error).startswith(f"{key}: ")
    else:
        assert type(value) is type(settings.defaults()[key])


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("silent_alarm_s", " 30.0", 30),
        ("auto_test", "TRUE", True),
        ("site_id", "0042", "0042"),
        ("wifi_ssid", '"a b"', "a b"),
        ("auto_test_skip", '["2027-05-05", 2027-06-02]', ["2027-05-05", "2027-06-02"]),
        ("output", "contactor", "contactor"),
        ("water_alarm", "false", False),
    ],
)
def test_a_scenario_sets_typed_values(key, text, value):
    assert settings.parse_value(key, text) == value


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_is_read_in_any_encoding(tmp_path, encoding):
    text = '# Sirène\r\nwifi_ssid = "Zürich"\r\nauto_test_time = 11:45:00\r\n'
    assert read(tmp_path, (text + "auto_test_skip = [2027-05-05]").encode(encoding)) == {
        "wifi_ssid": "Zürich",
        "auto_test_time": "11:45",
        "auto_test_skip": ["2027-05-05"],
    }


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("silent_alarm_s = 9", "silent_alarm_s: must be a whole number from 10 to 600."),
        ("silent_alarm = 30", "Did you mean 'silent_alarm_s'?"),
        ("silent_alarm_s = 30 s", "numbers without a unit"),
        ("auto_test = True", "in lower case"),
        ('site_id = "b"', "site_id: is set twice"),
        ('profile = "fr-dam"', "fixed when the board is flashed"),
        ("[mqtt]", "no sections"),
        ('trigger = "held"', "French profiles only"),
        ("battery_max_mv = 14000", "must be below battery_max_mv"),
        ('"\\u001b[2J" = 1', "'\\x1b[2J': is no setting"),
        ('wifi_password = "hunter2"', "at least 8 bytes"),
        ("wifi_password = hunter2hunter2", "text in quotes"),
        ('wifi_password = "hunter2\\qhunter2"', "single quotes"),
        ("wifi_password = “hunter2hunter2”", "typographic quotes"),
        ('mqtt_password = ["hunter2"]', "must be text"),
        ("hunter2", "not valid TOML"),
        ("mqtt_ca = '''\nhunter2", "closing quotes"),
    ],
)
def test_rc5_a_bad_line_is_named_with_its_cause_and_no_secret(tmp_path, line, cause):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, f'site_id = "a"\n\n{line}\n# End\n', "ch-fixed")
    message = str(refusal.value).removeprefix(str(tmp_path))
    assert message.startswith("/site.toml:3: ") and cause in message
    assert "hunter" not in message and "\x1b" not in message


@pytest.mark.parametrize(
    "content",
    ["a = " + "[" * 100_000, "a = " + "9" * 9000, "#" * 300_000, b"\x00\x01\x02", ""],
    ids=len,
)
def test_an_absurd_file_gets_one_message(tmp_path, content):
    with pytest.raises(InputError, match="site.toml"):
        read(tmp_path, content)


@pytest.mark.parametrize("name", ["Zürich".encode("gbk"), "Zürich".encode()])
def test_a_value_in_a_guessed_encoding_is_refused_not_misread(tmp_path, name):
    with pytest.raises(InputError, match=":2: wifi_ssid: is in an unclear encoding"):
        read(tmp_path, b'# Sir\xe8ne\nwifi_ssid = "' + name + b'"')


def test_the_board_reads_the_files_that_the_host_makes():
    values = {"wifi_ssid": 'Zürich "🚨" \\', "mqtt_tls": True, "mqtt_ca": PEM.ljust(4096, "\n")}
    files = {path: data.hex() for path, data in settings.stored_files(values, "fr-dam").items()}
    found = call("schema", "opened", "fr-dam", files)
    fixed = {"profile": "fr-dam", "output": "audio", "water_alarm": True}
    assert (found["faults"], found["settings"]) == ([], settings.defaults() | values | fixed)


def test_the_example_shows_every_setting_with_its_default():
    assert settings.read_file(EXAMPLE, "ch-fixed").items() <= settings.defaults().items()
    every_line = re.sub(r"^#(?=\w)", "", EXAMPLE.read_text("utf-8"), flags=re.MULTILINE)
    assert tomllib.loads(every_line) == settings.defaults()


def test_the_manual_gives_the_schemas_keys_defaults_and_limits():
    pattern = r"^\| `(\w+)` \| `(.*?)` \| (.*?) \| (.*) \|$"
    rows = re.findall(pattern, MANUAL.read_text("utf-8"), re.MULTILINE)
    assert {row[0]: json.loads(row[1]) for row in rows} == settings.defaults()
    for key, default, allowed, meaning in rows:
        low, high = settings.LIMITS[key]
        if default == "false":
            assert allowed == "true, false"
        elif high:
            assert allowed.split()[:3] == [str(low), "to", str(high)], key
        assert meaning.startswith("Secret") == (key in settings.SECRETS)
