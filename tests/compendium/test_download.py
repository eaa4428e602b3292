"""Downloads, against a server on the loopback address only."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from mortlib.cli import main
from mortlib.compendium import real_data

CONTENT = b"Year Age Deaths\n" * 500


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.strip("/")
        self.server.asked.append(name)
        if name == "gone.txt":
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"good.txt": CONTENT, "wrong.txt": CONTENT.upper(), "broken.txt": CONTENT[:3000]}[name])

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked = []
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def fetch(monkeypatch, tmp_path):
    """Run `mortlib data` with the pins pointed at a loopback port."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("MORTLIB_DATA", raising=False)

    def run(port, *names):
        pins = [real_data.Pin(name, f"http://127.0.0.1:{port}", hashlib.sha256(CONTENT).hexdigest()) for name in names]
        monkeypatch.setattr(real_data, "PINS", {"sweden": pins})
        return main(["data", str(tmp_path)])

    return run


def files(folder):
    return [path.name for path in folder.rglob("*") if path.is_file()]


def test_a_good_file_is_fetched_once_and_then_found(server, fetch, tmp_path):
    assert fetch(server.server_port, "good.txt") == fetch(server.server_port, "good.txt") == 0
    assert server.asked == ["good.txt"]
    source = real_data.locate("sweden", tmp_path)
    assert source.pinned and source.paths["good.txt"].read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("name", "cause"), [("wrong.txt", "wrong checksum"), ("broken.txt", "broke off"), ("gone.txt", "404")]
)
def test_a_failure_says_what_to_do_and_leaves_no_partial_file(server, fetch, tmp_path, capsys, name, cause):
    assert fetch(server.server_port, "good.txt", name) == 1
    message = capsys.readouterr().err
    assert cause in message and "again" in message and f"save it as {tmp_path}/downloads/sweden/{name}" in message
    assert files(tmp_path) == ["good.txt"]


def test_no_connection(fetch, tmp_path, capsys):
    with socket.socket() as ours:  # bound, but not listening
        ours.bind(("127.0.0.1", 0))
        assert fetch(ours.getsockname()[1], "good.txt") == 1
    assert "no connection" in capsys.readouterr().err
    assert files(tmp_path) == []


def test_a_users_own_release_is_not_overwritten(server, fetch, tmp_path, capsys):
    own = tmp_path / "downloads/sweden/good.txt"
    own.parent.mkdir(parents=True)
    own.write_text("mine")
    assert fetch(server.server_port, "good.txt") == 0
    assert own.read_text() == "mine"
    assert "not the pinned release" in capsys.readouterr().out
