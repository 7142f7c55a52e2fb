import threading

import pytest

import frogwidgets as fw
from frogengine.retrieval import warm_up
from frogwidgets import api
from frogwidgets.export import script


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"regularization": 1}, "Did you mean regularisation"),
        ({"background": "none"}, r"cleaning=fw\.Cleaning\(background"),
        ({"scheme": "pg-frog"}, r"fw\.load"),
        ({"xyz": 1}, "The settings are: method"),
        ({"method": "copra"}, "auto, paper"),
        ({"spectrum": [1, 2]}, "must be a Spectrum"),
        ({"start": "run.h5"}, "earlier Result"),
        ({"progress": True}, "must be a function"),
        ({"stop": True}, r"threading\.Event"),
        ({"client": 4}, "client must be"),
    ],
)
def test_bad_keywords_are_named(plain, keywords, reason):
    with pytest.raises(fw.FrogError, match=reason):
        fw.retrieve(plain.trace, **keywords)


@pytest.mark.parametrize("call", [fw.retrieve, fw.error_band, fw.l_curve])
def test_a_file_s_name_is_no_trace_or_result(call):
    with pytest.raises(fw.FrogError, match="not str"):
        call("run.frg")


def test_every_result_can_be_saved(plain):
    curve = fw.l_curve(plain, regularisation=[1e-4, 1e-3, 1e-2], repeats=1)
    assert {type(each) for each in (*curve.results, plain, plain.reversed())} == {fw.Result}


def test_ctrl_c_in_a_script_keeps_the_pulse_so_far(plain):
    def interrupt(progress):
        if progress.trials:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        fw.retrieve(plain.trace, progress=interrupt, trials=2000)
    assert type(caught.value.partial) is fw.Result and not caught.value.partial.converged


def test_a_stopped_result_says_so_in_its_script(plain):
    stop = threading.Event()
    stop.set()
    assert "not match it exactly" in script(fw.retrieve(plain.trace, stop=stop))


def test_compiling_is_announced_once(plain, monkeypatch, capsys):
    monkeypatch.setattr(warm_up, "is_compiled", lambda: False)
    api.announce_compiling.cache_clear()
    for _ in range(2):
        fw.retrieve(plain.trace, trials=1)
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("Compiling") == 1
