import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from distributed import Security
from distributed.comm import connect

from frogengine.basics.jobs import never_stop, run_in_process
from frogwidgets.parallel import Cluster, resources
from frogwidgets.parallel.bar import with_bar
from parallel.rig import add, nap, until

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


def listening_ports():
    us = psutil.Process()
    sockets = (each for process in (us, *us.children()) for each in process.net_connections())
    return {each.laddr.port for each in sockets if each.status == psutil.CONN_LISTEN}


def test_every_port_of_our_cluster_admits_only_its_owner():
    async def ask(address, security):
        comm = await connect(address, timeout=0.3, **security.get_connection_args("client"))
        try:
            await comm.write({"op": "identity"})
            return await comm.read()
        finally:
            comm.abort()

    before, stranger = listening_ports(), Security.temporary()
    with Cluster(workers=1) as cluster:
        client = cluster.client
        # A stranger may well trust us; what it lacks is a key that we trust.
        stranger.tls_ca_file = client.security.tls_ca_file
        ((worker, about),) = client.scheduler_info()["workers"].items()
        addresses = [client.scheduler.address, worker, about["nanny"]]
        assert listening_ports() - before == {int(at.rpartition(":")[2]) for at in addresses}
        for address in addresses:
            for at, security in [(address.replace("tls", "tcp"), Security()), (address, stranger)]:
                with pytest.raises(OSError):
                    client.sync(ask, at, security)
        scratch = Path(about["local_directory"]).parents[1]
        assert os.name != "posix" or scratch.stat().st_mode & 0o077 == 0
        # Our own key opens it, as it would a scheduler that someone set up with TLS.
        for given in (client.cluster, client):
            with Cluster(given) as other:
                assert list(other.run(add, 1, [2])) == [(0, 3)]
    assert not scratch.exists()


def test_a_cluster_that_is_closed_while_a_worker_restarts_leaves_none():
    with Cluster(workers=1) as cluster:
        (nanny,) = cluster.client.cluster.workers.values()
        psutil.Process(first := nanny.pid).kill()
        until(lambda: nanny.pid not in (None, first))
        second = nanny.pid
    assert nanny.status.name == "closed" and not psutil.pid_exists(second)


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
