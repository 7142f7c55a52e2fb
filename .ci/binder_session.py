"""A student's session, for check-binder: JupyterLab and each notebook in turn, on one core."""

import json
import os
import secrets
import subprocess
import sys
import sysconfig
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil
import websocket

MOST_BYTES = 2 * 10**9
UPLOAD_BYTES = 50 * 10**6
PATIENCE_S = 300


def resident_bytes():
    """Of all that this script started. Shared pages count each time, so it errs upwards."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def compiled_kernels():
    return {path.name for path in Path(sysconfig.get_path("purelib")).glob("frog*/**/*.nbc")}


def port_of(server):
    deadline = time.monotonic() + PATIENCE_S
    while server.poll() is None and time.monotonic() < deadline:
        for link in server.net_connections():
            if link.status == psutil.CONN_LISTEN:
                return link.laddr.port
        time.sleep(0.2)
    sys.exit("JupyterLab did not start.")


def require_large_upload(port, token):
    """An upload is one message to the kernel, and the server drops one that is too large."""
    kernels, headers = f"127.0.0.1:{port}/api/kernels", {"Authorization": f"token {token}"}
    with urllib.request.urlopen(urllib.request.Request(f"http://{kernels}", b"{}", headers)) as new:
        kernel = f"{kernels}/{json.load(new)['id']}"
    link = websocket.create_connection(f"ws://{kernel}/channels", PATIENCE_S, header=headers)
    header = {"msg_id": "large", "msg_type": "kernel_info_request", "version": "5.3", "session": ""}
    message = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
    link.send(json.dumps(message | {"content": {"padding": "0" * UPLOAD_BYTES}}))
    while json.loads(link.recv())["parent_header"].get("msg_id") != "large":
        pass
    link.close()
    urllib.request.urlopen(
        urllib.request.Request(f"http://{kernel}", None, headers, method="DELETE")
    )
    print(f"A message of {UPLOAD_BYTES // 10**6} MB reached the kernel.")


def passes(notebook):
    command = ["jupyter", "execute", f"--timeout={PATIENCE_S}", notebook]
    began, peak, run = time.monotonic(), 0, subprocess.Popen(command)
    while run.poll() is None:
        peak = max(peak, resident_bytes())
        time.sleep(0.1)
    good = run.returncode == 0 and peak <= MOST_BYTES
    figures = f"{time.monotonic() - began:4.0f} s {peak / 1e6:5.0f} MB"
    print(f"{'ok  ' if good else 'FAIL'} {figures}  {notebook}", flush=True)
    return good


def main():
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    os.environ["no_proxy"] = "127.0.0.1"
    token, warmed = secrets.token_hex(16), compiled_kernels()
    if not warmed:
        sys.exit("postBuild left no compiled kernels.")
    lab = [
        *("jupyter-lab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        *("--log-level=ERROR", "--LabApp.extension_manager=readonly"),
    ]
    server = psutil.Popen(lab, env=os.environ | {"JUPYTER_TOKEN": token})
    try:
        outcomes = [passes(path) for path in sorted(Path("notebooks").glob("*/*.ipynb"))]
        require_large_upload(port_of(server), token)
    finally:
        server.terminate()
        server.wait(PATIENCE_S)
    missed = sorted(compiled_kernels() - warmed)
    print(f"postBuild compiled {len(warmed)} kernels. Left to the notebooks: {missed or 'none'}.")
    sys.exit(0 if outcomes and all(outcomes) else 1)


if __name__ == "__main__":
    main()
