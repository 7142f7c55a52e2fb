import pickle

import pytest

import frogwidgets as fw
from frogengine.basics.errors import Control, FrogError, replaced
from frogwidgets.present.keywords import in_page_words, in_terminal_words


def wordings(error):
    return str(error), in_page_words(error), in_terminal_words(error)


@pytest.mark.parametrize(
    ("control", "spellings"),
    [
        (Control("window_fs"), ("window_fs", "“Window (fs)”", "--window-fs")),
        (Control("method", "auto"), ('method="auto"', "“Method: auto”", "--method auto")),
        (Control("fw.load"), ("fw.load", "“Upload a file” under Load", "frogwidgets retrieve")),
        (Control("wait_s", in_python="wait_s=9"), ("wait_s=9", "wait_s=9", "--wait-s")),
        (Control("carrier_thz"), ("carrier_thz",) * 3),
    ],
)
def test_a_control_survives_wrapping_and_pickling(control, spellings):
    error = FrogError("a.txt: ", FrogError("Use ", control, "."))
    error.partial = 3
    sent = pickle.loads(pickle.dumps(error))
    assert wordings(sent) == tuple(f"a.txt: Use {each}." for each in spellings)
    assert sent.args == (str(error),) and sent.partial == 3


@pytest.mark.parametrize(
    "text", ["noise must be window_fs.", 'Not {trials}, {0}, {, method="auto" or fw.load.']
)
def test_text_is_never_taken_for_a_control(text):
    assert wordings(FrogError(text)) == wordings(FrogError(FrogError(text))) == (text,) * 3


def test_a_value_that_looks_like_a_keyword_stays_as_it_was_typed():
    with pytest.raises(FrogError) as caught:
        fw.Cleaning(noise="my scan_step")
    assert in_page_words(caught.value) == "“Noise” must be a finite number, not 'my scan_step'."


def test_renaming_a_file_leaves_a_control_of_its_name_alone():
    error = replaced(FrogError("dataset: Set ", Control("dataset"), "."), "dataset", "mine")
    assert in_terminal_words(error) == "mine: Set --dataset."
