import http.client
import json
import socket
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

import frogwidgets as fw
from browser import stage
from frogwidgets.app import serve
from widgets.driver import until


def status(url, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)
    try:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_the_app_opens_a_file_takes_50_mb_and_keeps_to_itself(page, measured, tmp_path):
    # Files that happen to lie among the data are neither settings nor modules.
    (tmp_path / "voila.json").write_text('{"VoilaConfiguration": {"template": "absent"}}')
    (tmp_path / "bqplot.py").write_text("raise SystemExit")
    other_python = tmp_path / ".jupyter/JUPYTER_DATA_DIR/kernels/python3"
    other_python.mkdir(parents=True)
    kernel = {"argv": ["absent-python"], "display_name": "Another", "language": "python"}
    (other_python / "kernel.json").write_text(json.dumps(kernel))
    with stage.app(tmp_path, str(measured)) as (url, process):
        page.goto(url.partition("?")[0])  # The login page asks no other host either.
        assert "login" in page.url and "https://" not in page.locator("head").inner_html()
        sockets = []
        page.on("websocket", lambda socket: sockets.append(urlsplit(socket.url).path))
        page.goto(url)
        bench = stage.Bench(page)
        page.get_by_role("button", name="Retrieve").click()
        expect(bench.verdict).to_have_text("✓ Converged")
        assert bench.figure("Duration") == pytest.approx(149, rel=0.05)

        large = stage.write_large_trace(tmp_path / "large.txt")
        assert large.stat().st_size > 50e6
        bench.tab("Load")
        bench.upload("Upload a file", large)
        expect(bench.title).to_contain_text("1024 × 2048")

        bench.wait_until_warm()
        family = [process, *process.children(recursive=True)]
        open_to = {
            link.laddr.ip
            for member in family
            for link in member.net_connections()
            if link.status == psutil.CONN_LISTEN
        }
        assert open_to == {"127.0.0.1"}
        check_guards(url, sockets[0])
        page.goto("about:blank")  # Leaving the page ends its kernel and its cluster.
        until(lambda: not any(map(is_alive, family[1:])))
        process.terminate()
        assert process.wait(60) == 0


def check_guards(url, channels):
    token, kernel = f"?{urlsplit(url).query}", channels.removesuffix("/channels")
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    }
    assert status(url, kernel + token) == 200
    assert status(url, channels + token, **upgrade) == 101
    assert status(url, "/") == 302  # To the login page.
    assert status(url, kernel) == 403
    assert status(url, kernel + token, Host="elsewhere.invalid") == 403
    assert status(url, channels, Origin="http://elsewhere.invalid", **upgrade) == 403


def test_a_missing_file_or_a_busy_port_is_refused(tmp_path):
    with pytest.raises(fw.FrogError, match="no file"):
        serve(tmp_path / "absent.frg")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [sys.executable, "-m", "frogwidgets", "app", "--no-browser", "--port"]
        port = str(taken.getsockname()[1])
        run = subprocess.run([*command, port], capture_output=True, text=True, timeout=120)
    assert run.returncode == 2
    assert "Cannot listen on port" in run.stderr and "Traceback" not in run.stderr
