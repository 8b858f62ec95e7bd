"""The name server's replies, and a certificate's first day."""

import random
import ssl

import pytest

from sirenctl.bench import umqtt_cache
from support.broker_bench import DEVICE
from support.broker_certificates import Certificates
from support.run import micropython

# Laid out by RFC 1035 §4.1, and not by the simulator's name server.
QUESTION = b"\x04mqtt\x07example\x03org\0" + b"\0\x01\0\x01"
QUERY = b"\x12\x34\x01\0\0\x01\0\0\0\0\0\0" + QUESTION
ALIAS = b"\xc0\x0c\0\x05\0\x01\0\0\0\x3c\0\x07\x04host\xc0\x11"
RECORD = b"\0\x01\0\x01\0\0\0\x3c\0\x04\xc0\0\x02\x07"


def reply(*records, flags=b"\x81\x80", question=QUESTION):
    counts = b"\0\x01" + len(records).to_bytes(2) + bytes(4)
    return QUERY[:2] + flags + counts + question + b"".join(records)


def parse(name, cases):
    request = [name, [[data.hex() for data in case] for case in cases]]
    return micropython(DEVICE / "parsers.py", request, path=umqtt_cache.folders(needed=True))


def addresses(*replies):
    return parse("address", [(data, QUERY) for data in replies])


def test_rfc1035_4_1_an_address_is_found_behind_any_form_of_name():
    assert (
        addresses(
            reply(b"\xc0\x0c" + RECORD),
            reply(QUESTION[:-4] + RECORD),
            reply(ALIAS, b"\x04host\xc0\x11" + RECORD),
            reply(b"\xc0\x0c" + RECORD, question=QUESTION.upper()),
        )
        == ["192.0.2.7"] * 4
    )


def test_rfc1035_4_1_what_is_no_answer_gives_no_address():
    whole = reply(ALIAS, b"\xc0\x0c" + RECORD)
    assert set(
        addresses(
            reply(),
            reply(ALIAS),
            reply(b"\xc0\x0c" + RECORD, flags=b"\x81\x83"),
            reply(b"\xc0\x0c" + RECORD, flags=b"\x01\0"),
            reply(b"\xc0\x0c" + RECORD, question=QUESTION.replace(b"org", b"net")),
            *(whole[:length] for length in range(len(whole))),
        )
    ) == {None}


def test_a_damaged_reply_raises_nothing_else():
    chance = random.Random(5)
    damaged = [bytearray(reply(ALIAS, b"\xc0\x0c" + RECORD)) for _ in range(2000)]
    for data in damaged:
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
    assert {None, "192.0.2.7"} < set(addresses(*damaged))


@pytest.mark.parametrize("days", [-12_000, -1, 12_000], ids=["1990s", "now", "after 2050"])
def test_rfc5280_4_1_2_5_both_forms_of_time(tmp_path, days):
    made = Certificates(tmp_path, (days, days + 1))
    der = ssl.PEM_cert_to_DER_cert((tmp_path / "broker.pem").read_text())
    assert parse("valid_from", [(der,)]) == [list(made.valid_from.timetuple()[:6])]
