import gzip
import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from gatepipe.ingest.files.download import fetch
from gatepipe.model.messages import InputError

CONTENT = b"group,z\n" + b"a,1.5\n" * 30_000
PACKED = gzip.compress(CONTENT)
SHA256 = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        fault = self.server.fault
        self.send_response(404 if fault == "absent" else 200)
        if fault == "encoded":
            self.send_header("Content-Encoding", "gzip")
            self.end_headers()
            self.wfile.write(PACKED)
            return
        if fault != "cut, no length":
            self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        half, changed = CONTENT[: len(CONTENT) // 2], CONTENT.replace(b"5", b"6")
        self.wfile.write({None: CONTENT, "changed": changed, "absent": b""}.get(fault, half))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.fault = 0, None
        server.url = f"http://127.0.0.1:{server.server_port}/files/my%20table.csv?raw=1"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_downloads_once_and_again_if_the_copy_is_damaged(server, tmp_path):
    path = fetch(server.url, SHA256.upper(), None, tmp_path)
    assert (path.name, path.read_bytes()) == ("my table.csv", CONTENT)
    assert fetch(server.url, SHA256, None, tmp_path) == path
    assert server.requests == 1
    path.write_bytes(CONTENT[:10])
    assert fetch(server.url, SHA256, None, tmp_path).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("cut", "Could not download"),
        ("cut, no length", "cut short"),
        ("changed", "does not have the sha256"),
        ("absent", "404"),
    ],
)
def test_a_failure_leaves_nothing_and_says_where_to_put_the_file(fault, cause, server, tmp_path):
    server.fault = fault
    with pytest.raises(InputError, match=cause) as caught:
        fetch(server.url, SHA256, tmp_path / "data", tmp_path / "cache")
    assert f"put it in {tmp_path / 'data'} as my table.csv" in str(caught.value)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    server.fault = None
    assert fetch(server.url, SHA256, tmp_path / "data", tmp_path / "cache").read_bytes() == CONTENT


def test_without_a_data_dir_a_failure_names_that_setting(server, tmp_path):
    server.fault = "absent"
    with pytest.raises(InputError, match="set `data_dir`"):
        fetch(server.url, SHA256, None, tmp_path)


def test_data_dir_comes_first_and_is_checked_too(server, tmp_path):
    local = tmp_path / "my table.csv"
    local.write_bytes(CONTENT)
    assert fetch(server.url, SHA256, tmp_path, tmp_path / "cache") == local
    local.write_bytes(b"edited")
    with pytest.raises(InputError, match="not the expected file"):
        fetch(server.url, SHA256, tmp_path, tmp_path / "cache")
    assert (local.read_bytes(), server.requests) == (b"edited", 0)


def test_a_bad_hash_or_url_is_refused_before_any_request(server, tmp_path):
    with pytest.raises(InputError, match="64 hexadecimal digits"):
        fetch(server.url, "abc", None, tmp_path)
    with pytest.raises(InputError, match="ends in a file name"):
        fetch(f"http://127.0.0.1:{server.server_port}/", SHA256, None, tmp_path)
    assert server.requests == 0


@pytest.mark.parametrize("pinned", [PACKED, CONTENT], ids=["a .gz file", "compressed on the way"])
def test_content_encoding_is_undone_only_if_the_hash_asks_for_it(pinned, server, tmp_path):
    server.fault = "encoded"
    assert fetch(server.url, hashlib.sha256(pinned).hexdigest(), None, tmp_path).read_bytes() == pinned


def test_a_download_has_the_mode_of_any_new_file(server, tmp_path):
    (tmp_path / "plain").touch()
    assert fetch(server.url, SHA256, None, tmp_path).stat().st_mode == (tmp_path / "plain").stat().st_mode
