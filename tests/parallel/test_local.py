import subprocess
import sys
from types import SimpleNamespace

import pytest

from frogengine.basics.jobs import never_stop, run_in_process
from frogwidgets.parallel import resources
from frogwidgets.parallel.bar import with_bar
from parallel.rig import nap

UNGUARDED_SCRIPT = """
import os, signal, psutil
from frogwidgets.parallel import Cluster

print("started", flush=True)

def pid(shared, task, should_stop):
    return os.getpid()

with Cluster(workers=1) as cluster:
    [(_, worker)] = cluster.run(pid, None, [0])
    for process in (psutil.Process(), psutil.Process(worker)):
        sockets = process.net_connections()
        assert sockets and {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    if os.name == "posix":
        os.kill(worker, signal.SIGINT)
    assert list(cluster.run(pid, None, [0])) == [(0, worker)]
    print(cluster.describe())
left = [child.cmdline()[-1] for child in psutil.Process().children(recursive=True)]
assert all("resource_tracker" in command for command in left), left
"""


def test_a_script_without_a_main_guard_gets_a_quiet_cluster_that_leaves_nothing(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=180
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == ["started", "1 worker on this machine"]


@pytest.mark.parametrize(
    ("group", "files", "expected"),
    [
        ("0::/", {}, 16),
        ("0::/", {"cpu.max": "100000 100000", "memory.max": "max"}, 1),
        ("0::/job/step", {"job/cpu.max": "400000 100000", "job/step/cpu.max": "max 100000"}, 4),
        ("0::/job/step", {"job/memory.max": 3.5 * resources.WORKER_BYTES}, 3),
        ("0::/", {"memory.max": 1000}, 1),
        ("3:cpu:/a", {"cpu/a/cpu.cfs_quota_us": 200000, "cpu/a/cpu.cfs_period_us": 100000}, 2),
        ("3:cpu:/a", {"cpu/a/cpu.cfs_quota_us": -1, "cpu/a/cpu.cfs_period_us": 100000}, 16),
        ("4:memory:/a", {"memory/memory.limit_in_bytes": 5.5 * resources.WORKER_BYTES}, 5),
    ],
)
def test_the_size_follows_the_control_groups(tmp_path, monkeypatch, group, files, expected):
    monkeypatch.setattr("dask.system.cpu_count", lambda: 16)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=2**40))
    monkeypatch.setattr("psutil.Process.memory_info", lambda _: SimpleNamespace(rss=2**20))
    contents = {f"sys/fs/cgroup/{name}": value for name, value in files.items()}
    for name, value in (contents | {"proc/self/cgroup": group}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value if isinstance(value, str) else int(value)}\n")
    assert resources.worker_count(tmp_path) == expected


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_call_shows_a_bar_on_a_terminal_only(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    results = with_bar(run_in_process, "Naps")(nap, None, [0.6, 0.1], never_stop)
    assert [index for index, _ in results] == [0, 1]
    assert ("1/2" in capsys.readouterr().err) == is_terminal
