"""Wi-Fi as sites have it, and boards that have too little memory for it."""

import pytest

from sirenctl.service.network import warnings
from support import brokers
from support.broker_bench import assert_unharmed, notes, run, states
from support.broker_scripted import Broker

WIFI = "set wifi_ssid depot\nset wifi_password 12345678\n"
STATIC = "set wifi_address 192.0.2.20/23\nset wifi_gateway 192.0.3.1\n"
LOADED = "clock.call_at_us(3_000_000, lambda: print([n for n in sys.modules if 'telemetry.' in n]))"


@pytest.mark.parametrize(("profile", "country"), [("ch-fixed", "CH"), ("fr-dam", "FR")])
def test_the_profile_s_country_opens_channel_13(tmp_path, profile, country):
    with Broker() as broker:
        outcome = run(broker.port, f"profile {profile}\n{WIFI}5 end", tmp_path, "air.channel = 13")
    assert notes(outcome, f"country {country}") and states(outcome)[-1] == "online"


@pytest.mark.parametrize(
    ("settings", "addresses"),
    [
        ("", None),
        (STATIC, "192.0.2.20 255.255.254.0 192.0.3.1 192.0.3.1"),
        (STATIC + "set wifi_dns 192.0.2.53\n", "192.0.2.20 255.255.254.0 192.0.3.1 192.0.2.53"),
    ],
)
def test_a_network_without_dhcp_needs_a_static_address(tmp_path, settings, addresses):
    with Broker() as broker:
        outcome = run(broker.port, WIFI + settings + "23 end", tmp_path, "air.has_dhcp = False")
    assert states(outcome)[-1] == ("online" if addresses else "no-wifi")
    assert bool(notes(outcome, f"address {addresses}")) == bool(addresses)


def test_an_esp32_names_a_wrong_password(tmp_path):
    hook = "air.wifi_password = 'another'"
    outcome = run(brokers.free_port(), WIFI + "23 end", tmp_path, hook, board="esp32")
    assert states(outcome) == ["connecting", "wifi-refused"]


@pytest.mark.parametrize(
    "hook",
    [
        "heap_of(64); air.system_heap_bytes = [6000, 5000]",  # All that is free is Python's.
        "heap_of(70); air.system_heap_bytes = [65_000]",  # The radio would leave the siren none.
    ],
)
def test_rc7_an_esp32_without_room_for_its_radio_says_so_and_sounds(tmp_path, hook):
    text = WIFI + "1 pulse S1 3\n2 type journal\n5 expect sound on"
    outcome = run(
        brokers.free_port(), text, tmp_path, f"{hook}; {LOADED}", board="esp32", check=False
    )
    assert not outcome.failures and not notes(outcome, "radio") and "[]" in outcome.console
    assert states(outcome) == ["no-memory"] and "telemetry no-memory" in outcome.console
    assert_unharmed(outcome)


def test_rc7_telemetry_leaves_more_than_the_25_kib_with_which_the_console_fails(tmp_path):
    outcome = run(brokers.free_port(), "2 end", tmp_path, "heap_of(25)", check=False)
    assert states(outcome) == ["no-memory"]


def test_rc7_telemetry_that_runs_out_of_memory_as_it_loads_leaves_nothing_behind(tmp_path):
    hook = f"""
        from siren.service.telemetry import session
        def run_out(*_):
            raise MemoryError
        session.Session.__init__ = run_out
        {LOADED}
    """
    outcome = run(brokers.free_port(), "4 end", tmp_path, hook, check=False)
    assert states(outcome) == ["no-memory"] and "[]" in outcome.console


def test_memory_that_runs_out_later_is_journalled_once_and_tried_again(tmp_path):
    hook = """
        import network
        make = network.WLAN
        def short_of_memory(interface):
            if clock.now_us() < 20_000_000:
                raise RuntimeError("Wifi Unknown Error 0x0101")
            return make(interface)
        network.WLAN = short_of_memory
    """
    with Broker() as broker:
        outcome = run(broker.port, WIFI + "40 type journal\n41 end", tmp_path, hook, board="esp32")
    assert states(outcome)[-2:] == ["no-memory", "online"]
    assert outcome.console.count("task telemetry no-memory") == 1


def test_an_esp32_judges_tls_by_the_heap_that_it_lives_on(tmp_path, certificates):
    hook = "air.system_heap_bytes = [40_000]"  # Python's own is ample.
    text = certificates.settings() + "3 end"
    outcome = run(brokers.free_port(), text, tmp_path, hook, board="esp32")
    assert states(outcome)[-1] == "no-memory"


@pytest.mark.parametrize(
    ("values", "running", "network", "words"),
    [
        ({}, {"board": "esp32"}, "off", "too little memory for telemetry"),
        ({}, {"board": "esp32", "frozen": True}, "off", None),
        ({}, {"board": "pico-w"}, "off", None),
        ({"mqtt_tls": True}, {"board": "pico-w"}, "off", "too little memory for TLS"),
        ({"mqtt_tls": True}, {"board": "pico-w", "frozen": True}, "off", None),
        ({"mqtt_tls": True}, {"board": "pico2-w"}, "off", None),
        ({}, {"board": "esp32"}, "online", None),
        ({}, {"board": "pico-w"}, "no-broker", None),
        ({"mqtt_tls": True}, {"board": "esp32"}, "online", "too little memory for TLS"),
        ({}, {"board": "esp32-s3"}, "no-memory", "now says no-memory"),
        ({"site_id": "siren"}, {"board": "pico2-w"}, "off", "site_id is still 'siren'"),
        ({"site_id": "siren", "mqtt_broker": ""}, {"board": "esp32"}, "off", None),
    ],
)
def test_configure_warns(values, running, network, words):
    found = list(warnings({"site_id": "thun-1", "mqtt_broker": "b:1"} | values, running, network))
    assert [words in warning for warning in found] == [True] * bool(words)


def test_configure_does_not_warn_a_siren_that_is_online_with_tls():
    values = {"site_id": "thun-1", "mqtt_broker": "b:1", "mqtt_tls": True}
    assert not list(warnings(values, {"board": "esp32"}, "online", has_tls=True))
