import errno
import runpy

import pytest
from numba.core import caching

from frogengine.basics.compiling import is_cached

SOURCE = """
from frogengine.basics.compiling import kernel

@kernel(fastmath=True)
def tripled(x):
    return 3 * x
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "module.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "module.py"), run_name="__main__")["tripled"]


def comes_from_the_cache(tripled):
    assert tripled(2.0) == 6.0
    return bool(tripled.stats.cache_hits)


def flipped(content):
    middle = len(content) // 4
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:-9]),
        ("nbc", lambda content: b"\0" * len(content)),
        ("nbc", flipped),
    ],
)
def test_a_damaged_cache_is_made_again(fresh, tmp_path, suffix, damage):
    assert not comes_from_the_cache(fresh())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert not comes_from_the_cache(fresh())
    assert is_cached(fresh()) and comes_from_the_cache(fresh())


@pytest.mark.parametrize(
    ("owner", "step", "code"),
    [
        (caching._CacheLocator, "ensure_cache_path", errno.EROFS),
        (caching.IndexDataCacheFile, "_open_for_write", errno.ENOSPC),
    ],
)
def test_a_kernel_runs_on_a_disk_that_is_read_only_or_full(fresh, monkeypatch, owner, step, code):
    def refuse(*arguments):
        raise OSError(code, "refused")

    monkeypatch.setattr(owner, step, refuse)
    assert not comes_from_the_cache(fresh())
    assert not is_cached(fresh())
