"""Downloading make-believe originals from a server on 127.0.0.1."""

import contextlib
import errno
import hashlib
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

import originals
import pytest

from browsing import Quiet, serving
from support import ROOT, course_file

CONTENTS = {f"{name}.Rdata": f"the content of {name}".encode() for name in ("first", "second", "last")}


@pytest.fixture(autouse=True)
def nothing_but_this_machine(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(originals, "SOURCE", "no address")


@pytest.fixture
def remote(tmp_path):
    folder = tmp_path / "remote"
    folder.mkdir()
    for name, content in CONTENTS.items():
        (folder / name).write_bytes(content)
    return folder


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Where the made-up files will go. It does not exist yet."""
    listed = [originals.Original(name, "", hashlib.sha256(content).hexdigest()) for name, content in CONTENTS.items()]
    (tmp_path / "clone").mkdir()
    monkeypatch.setattr(originals, "ORIGINALS", listed)
    monkeypatch.setattr(originals, "FOLDER", tmp_path / "clone" / "originals")
    monkeypatch.delenv(originals.VARIABLE, raising=False)
    return originals.FOLDER


@pytest.fixture
def closed_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"


def held(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def refusal(address, folder, capsys):
    before = held(folder.parent)
    assert originals.main([address]) == 1
    assert held(folder.parent) == before
    cause, reassurance = capsys.readouterr().err.splitlines()
    assert reassurance == "Nothing was changed."
    return cause


def spoiling_the_last(answer):
    class Handler(Quiet):
        def do_GET(self):
            if not self.path.endswith("last.Rdata"):
                return super().do_GET()
            with contextlib.suppress(OSError):
                answer(self)

    return Handler


def absent(handler):
    handler.send_error(404)


def different(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n<html>Sign in to use this network</html>")


def truncated(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: 19\r\n\r\nthe con")


def endless(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
    while True:
        handler.wfile.write(bytes(65536))


def silent(handler):
    handler.rfile.read(1)


def trickling(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
    for _ in range(200):
        handler.wfile.write(b".")
        time.sleep(0.05)


def garbled(handler):
    handler.wfile.write(b"this is not HTTP\r\n")


def test_the_files_arrive_once_and_the_tests_then_find_them(remote, folder, closed_port, capsys):
    with pytest.raises(pytest.skip.Exception, match="make originals"):
        course_file("last.Rdata")
    with serving(remote) as address:
        assert originals.main([address]) == 0
    assert held(folder) == CONTENTS
    assert list(folder.parent.iterdir()) == [folder]
    assert "no licence, so do not commit them" in capsys.readouterr().out
    assert originals.folder_in_use() == folder
    assert course_file("last.Rdata") == folder / "last.Rdata"
    assert originals.main([closed_port]) == 0
    assert "Nothing to download" in capsys.readouterr().out


def test_only_a_damaged_or_missing_file_is_fetched_again(remote, folder, closed_port, capsys):
    folder.mkdir()
    (remote / "first.Rdata").rename(folder / "first.Rdata")
    (folder / "second.Rdata").write_bytes(b"the con")
    refusal(closed_port, folder, capsys)
    with serving(remote) as address:
        assert originals.main([address]) == 0
    assert held(folder) == CONTENTS


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (absent, "answered 404"),
        (different, "wrong SHA-256"),
        (truncated, "cut short"),
        (endless, "far larger"),
        (silent, "stalled"),
        (trickling, "stalled"),
        (garbled, "failed: BadStatusLine"),
    ],
)
def test_one_bad_download_keeps_out_all_three(answer, cause, remote, folder, capsys, monkeypatch):
    def fetch(original, source, fetch=originals.fetch):
        # Only the download that never ends is hurried, so a busy machine cannot stall another.
        is_hurried = cause == "stalled" and original.name == "last.Rdata"
        monkeypatch.setattr(originals, "PATIENCE_SECONDS", 0.2 if is_hurried else 600)
        return fetch(original, source)

    monkeypatch.setattr(originals, "fetch", fetch)
    with serving(remote, spoiling_the_last(answer)) as address:
        message = refusal(address, folder, capsys)
    assert cause in message
    assert "last.Rdata" in message


def test_a_full_disk_leaves_nothing(remote, folder, capsys, monkeypatch):
    def write_bytes(path, content, write=Path.write_bytes):
        if path.name == "last.Rdata":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    with serving(remote) as address:
        assert "No space left" in refusal(address, folder, capsys)


def test_a_folder_is_no_address(remote, folder, capsys):
    assert f"set {originals.VARIABLE}" in refusal(str(remote), folder, capsys)


def test_the_variable_wins_over_the_download_and_the_user_is_told(remote, folder, capsys, monkeypatch):
    monkeypatch.setenv(originals.VARIABLE, str(remote))
    with serving(remote) as address:
        assert originals.main([address]) == 0
    assert "names another folder" in capsys.readouterr().out
    assert course_file("last.Rdata") == remote / "last.Rdata"


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make")
def test_offline_make_says_so_and_does_not_even_set_up_a_venv(tmp_path, closed_port):
    (tmp_path / "tools").mkdir()
    shutil.copy(ROOT / "Makefile", tmp_path)
    # With the real address taken out, a Makefile that lost FROM could not reach it.
    script = (ROOT / "tools" / "originals.py").read_text(encoding="utf-8")
    assert script.count('SOURCE = "https://') == 1
    (tmp_path / "tools" / "originals.py").write_text(script.replace('SOURCE = "https://', 'SOURCE = "'))
    before, environment = held(tmp_path), os.environ | {"MAKEFLAGS": ""}
    words = ["make", "originals", f"FROM={closed_port}"]
    done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=60)
    assert done.returncode != 0
    assert done.stderr.startswith(f"Cannot reach {closed_port} (Connection refused). Are you offline?\nNothing was")
    assert held(tmp_path) == before


def test_the_folder_is_ignored_by_git():
    assert f"/{originals.FOLDER.relative_to(ROOT.resolve())}/" in (ROOT / ".gitignore").read_text().splitlines()


@pytest.mark.parametrize("original", originals.ORIGINALS, ids=lambda original: original.name)
def test_the_digests_are_those_of_the_real_files(original):
    assert not originals.defect(original, course_file(original.name).parent)
