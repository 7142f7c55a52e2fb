"""The workbench as a web page of its own, served by Voila to this machine alone."""

import json
import logging
import os
import re
import secrets
import tempfile
import threading
import webbrowser
from pathlib import Path

import jinja2.ext
import nbformat
import tornado.httpserver
import tornado.ioloop
import tornado.netutil
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from frogengine.basics.arrays import require_whole
from frogengine.basics.errors import FrogError

_HOST = "127.0.0.1"
_USUAL_PORT = 8866
_UPLOAD_BYTES = 256 * 2**20
_ABANDONED_S = 600
_FOREIGN_LINK = re.compile(r'<link [^>]*href="https?://[^>]*>')
"""Voila's pages ask a CDN for icons, and stay blank while a firewall drops the request."""
_CELL = """\
import json, os, sys
import frogwidgets as fw

sys.path[:] = filter(None, sys.path)  # Or a script among the data could pass for a module.
launch = json.loads(os.environ["FROGWIDGETS_APP"])
os.chdir(launch["folder"])
workbench = fw.Workbench(launch["file"])
if launch["file"]:
    workbench.wait(10)  # A change that lands while the page is first drawn can be lost.
workbench"""


def serve(
    file: str | os.PathLike[str] | None = None, port: int | None = None, open_browser: bool = True
) -> None:
    """Serve the workbench until Ctrl-C, and print its URL. Port 0 takes any free port."""
    if file is not None and not Path(file).exists():
        raise FrogError(f"There is no file {file}.")
    if port is not None:
        require_whole(port, "The port", 0, 65535)
    # Paths travel in the environment, so that no file name is ever part of the page's code.
    launch = {"folder": str(Path.cwd()), "file": file and str(Path(file).absolute())}
    os.environ["FROGWIDGETS_APP"] = json.dumps(launch)
    os.environ["FROGWIDGETS_UPLOAD_LIMIT"] = str(_UPLOAD_BYTES)
    # Tornado warns of Jupyter's own ping times at every visit.
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="frogwidgets-", ignore_cleanup_errors=True) as folder:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_CELL)])
        notebook.metadata.title = "frogwidgets"
        nbformat.write(notebook, Path(folder, "frogwidgets.ipynb"))
        server = _Server(config=_config(Path(folder), open_browser))
        server.wanted_port = port
        server.initialize([])
        server.start()


class _Page(TornadoVoilaHandler):
    async def get(self, path: str | None = None) -> None:
        # Reading the token sets its cookie. Without that, a page that closes cannot end its kernel.
        _ = self.xsrf_token
        await super().get(path)

    def write(self, chunk: str | bytes | dict) -> None:
        super().write(_FOREIGN_LINK.sub("", chunk) if isinstance(chunk, str) else chunk)


class _Offline(jinja2.ext.Extension):
    """For the pages that are plain templates: the login and the errors."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        return _FOREIGN_LINK.sub("", source)


class _Server(Voila):
    wanted_port: int | None = None

    def init_settings(self) -> dict:
        settings: dict = super().init_settings()
        # Use this very Python. An installed kernel called "python3" may lack the package.
        self.kernel_spec_manager.kernel_dirs = []
        for name in ("jinja2_env", "voila_jinja2_env"):
            settings[name].add_extension(_Offline)
        return settings

    def init_handlers(self) -> list:
        return [
            (route, _Page if handler is TornadoVoilaHandler else handler, *options)
            for route, handler, *options in super().init_handlers()
        ]

    def listen(self) -> None:
        """Unlike Voila's own, this keeps to the port asked for, and gives the browser the token."""
        sockets = self._bound()
        self.port = sockets[0].getsockname()[1]
        tornado.httpserver.HTTPServer(self.app).add_sockets(sockets)
        url = f"http://{_HOST}:{self.port}/?token={self.token}"
        print(f"The workbench is at {url}\nPress Ctrl-C to stop it.", flush=True)
        if self.open_browser:
            # Other users can read a command line, so the token goes by way of a private file.
            page = Path(self.connection_dir, "open.html")
            page.write_text(
                f'<meta http-equiv="refresh" content="0;url={url}"><a href="{url}">Open</a>'
            )
            threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()
        self.ioloop = tornado.ioloop.IOLoop.current()
        try:
            self.ioloop.start()
        except KeyboardInterrupt:
            pass
        finally:
            self.stop()

    def _bound(self) -> list:
        for port in (_USUAL_PORT, 0) if self.wanted_port is None else (self.wanted_port,):
            try:
                return tornado.netutil.bind_sockets(port, _HOST)
            except OSError as error:
                cause = error.strerror
        raise FrogError(f"Cannot listen on port {port}: {cause}. Choose another with --port.")


def _config(folder: Path, open_browser: bool) -> Config:
    config = Config()
    config.Voila.notebook_path = str(folder / "frogwidgets.ipynb")
    config.Voila.connection_dir_root = str(folder)
    config.Voila.config_file_paths = [str(folder)]  # A voila.py among the data must not be run.
    config.Voila.ip, config.Voila.open_browser = _HOST, open_browser
    config.Voila.log_level = logging.ERROR
    # By default Voila has no token and answers to any host name, which lets other pages in.
    config.Voila.token = secrets.token_hex(24)
    config.Voila.tornado_settings = {
        "allow_remote_access": False,
        "websocket_max_message_size": _UPLOAD_BYTES,
    }
    config.MappingKernelManager.cull_idle_timeout = _ABANDONED_S
    config.MappingKernelManager.cull_interval = 60
    return config
