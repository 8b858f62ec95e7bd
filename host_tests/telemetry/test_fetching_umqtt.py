"""How the bench gets umqtt.simple. pip runs for real, on a folder in place of an index."""

import hashlib
import os
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from sirenctl.bench import umqtt_cache
from sirenctl.errors import InputError

SOURCE = b"class MQTTClient: pass\n"


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """Shaped like the release, with the hashes pinned to it."""
    (tmp_path / "simple.py").write_bytes(SOURCE)
    (tmp_path / "index").mkdir()
    path = tmp_path / "index" / "micropython-umqtt.simple-1.3.4.tar.gz"
    with tarfile.open(path, "w:gz") as file:
        file.add(tmp_path / "simple.py", "micropython-umqtt.simple-1.3.4/umqtt/simple.py")
    monkeypatch.setattr(
        umqtt_cache, "_ARCHIVE_SHA256", hashlib.sha256(path.read_bytes()).hexdigest()
    )
    monkeypatch.setattr(umqtt_cache, "_MODULE_SHA256", hashlib.sha256(SOURCE).hexdigest())
    monkeypatch.delenv(umqtt_cache.VARIABLE, raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(path.parent))
    return path


def test_it_is_fetched_once_even_by_several_at_a_time(archive):
    assert umqtt_cache.folders(needed=False) == []
    with ThreadPoolExecutor() as pool:
        [folder] = set(pool.map(lambda _: umqtt_cache.released(), range(3)))
    assert [path for path in folder.rglob("*") if path.is_file()] == [folder / umqtt_cache.MODULE]
    archive.unlink()
    assert umqtt_cache.folders(needed=True) == umqtt_cache.folders(needed=False) == [folder]
    (folder / umqtt_cache.MODULE).write_text("damaged")
    with pytest.raises(InputError, match="could not be fetched .pip: No matching.*SIRENCTL_UMQTT"):
        umqtt_cache.released()


def test_another_archive_is_refused(archive):
    archive.write_bytes(archive.read_bytes() + b"\0")
    with pytest.raises(InputError, match="wrong checksum"):
        umqtt_cache.released()
    assert umqtt_cache.folders(needed=False) == []


def test_a_named_folder_is_used_and_checked(tmp_path, monkeypatch):
    monkeypatch.setenv(umqtt_cache.VARIABLE, str(tmp_path))
    with pytest.raises(InputError, match="holds no umqtt/simple.py"):
        umqtt_cache.folders(needed=True)
    (tmp_path / "umqtt").mkdir()
    (tmp_path / umqtt_cache.MODULE).write_bytes(SOURCE)
    assert umqtt_cache.folders(needed=True) == [tmp_path]
