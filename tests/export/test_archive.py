import dataclasses
import json
from pathlib import Path

import h5py
import numpy as np
import pytest

import frogwidgets as fw
from frogwidgets.export.archive import VERSION, is_result


def assert_identical(found, expected, place="result"):
    """Apart from the code under test, which has a comparison of its own."""
    if dataclasses.is_dataclass(expected):
        assert type(found) is type(expected), place
        for name in (field.name for field in dataclasses.fields(expected)):
            assert_identical(getattr(found, name), getattr(expected, name), f"{place}.{name}")
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, err_msg=place, strict=True)
    elif isinstance(expected, tuple | list):
        assert type(found) is type(expected), place
        for pair in zip(found, expected, strict=True):
            assert_identical(*pair, place)
    else:
        assert found == expected or (found != found and expected != expected), place


def reopened(result, folder):
    result.save(folder / "run.h5")
    return fw.load_result(folder / "run.h5")


def with_scheme(result, scheme):
    return dataclasses.replace(result, trace=result.trace.replace(scheme=scheme))


def test_everything_is_restored(full, plain, tmp_path):
    for result in (full, plain, full.reversed()):
        again = reopened(result, tmp_path)
        assert_identical(again, result)
        assert again.summary() == result.summary()
    assert [path.name for path in tmp_path.iterdir()] == ["run.h5"]


def test_a_reopened_result_retrieves_as_it_did(plain, tmp_path):
    saved = reopened(plain, tmp_path)
    again = fw.retrieve(saved.trace, **vars(saved.settings))
    np.testing.assert_array_equal(again.pulse.field, plain.pulse.field)


@pytest.mark.parametrize(
    "scheme",
    [
        "tg-frog",
        fw.XFrog(fw.simulate.chirped()),
        fw.DScan("caf2", 4.0, 2, harmonic=3),
        fw.AmplitudeSwing("sapphire", 2, retardance_rad=1.0, fit_retardance=True),
        fw.SpectralFilter(range(4), range(300, 305), np.ones((4, 5)), np.full((4, 5), 1j)),
    ],
)
def test_each_scheme_is_restored(plain, tmp_path, scheme):
    result = with_scheme(plain, scheme)
    assert_identical(reopened(result, tmp_path).trace, result.trace)


@dataclasses.dataclass(frozen=True, eq=False)
class Homemade(fw.Gate):
    name = "homemade-for-the-archive"
    gate_power = (1, 0)
    knobs: list = dataclasses.field(default_factory=list)


def test_a_user_s_scheme_is_restored_by_its_name(plain, tmp_path):
    result = with_scheme(plain, Homemade([1, "a", (2.0, 3.0), None, {"x": 1j}, [True]]))
    assert_identical(reopened(result, tmp_path).trace, result.trace)
    with h5py.File(tmp_path / "run.h5", "r+") as file:
        file["trace/scheme"].attrs["name"] = "os.system"
    with pytest.raises(fw.FrogError, match=r"'os\.system'.*define its class"):
        fw.load_result(tmp_path / "run.h5")


def test_what_cannot_be_restored_is_not_saved(plain, tmp_path):
    class Nameless(fw.DScan):
        pass

    plain.save(tmp_path / "run.h5")
    for scheme, reason in [(Homemade([print]), "never code"), (Nameless(), "name of its own")]:
        with pytest.raises(fw.FrogError, match=reason):
            with_scheme(plain, scheme).save(tmp_path / "run.h5")
    assert_identical(fw.load_result(tmp_path / "run.h5"), plain)


def test_a_full_disk_leaves_the_old_file(plain, full, tmp_path, monkeypatch):
    def no_room(descriptor):
        raise OSError(28, "No space left on device")

    plain.save(tmp_path / "run.h5")
    monkeypatch.setattr("os.fsync", no_room)
    with pytest.raises(fw.FrogError, match="No space left"):
        full.save(tmp_path / "run.h5")
    assert_identical(fw.load_result(tmp_path / "run.h5"), plain)
    assert len(list(tmp_path.iterdir())) == 1


def test_a_bad_place_is_named(plain, tmp_path):
    places = {tmp_path / "no/run.h5": "no folder", tmp_path: "a folder", 3: "must be text"}
    for place, reason in (places | {tmp_path / "run.csv": "call export"}).items():
        with pytest.raises(fw.FrogError, match=reason):
            plain.save(place)


def test_plain_h5py_reads_it(plain, tmp_path):
    plain.save(tmp_path / "run.h5")
    with h5py.File(tmp_path / "run.h5") as file:
        np.testing.assert_array_equal(file["pulse/field"], plain.pulse.field)
        np.testing.assert_array_equal(file["trace/intensity"], plain.trace.intensity)
        assert file["summary"].attrs["fwhm_fs"] == plain.pulse.fwhm_fs
        assert file["settings"].attrs["seed"] == 0


def test_a_newer_version_asks_for_an_upgrade(plain, tmp_path):
    plain.save(tmp_path / "run.h5")
    with h5py.File(tmp_path / "run.h5", "r+") as file:
        file.attrs["version"] = VERSION + 1
    assert is_result(tmp_path / "run.h5")
    with pytest.raises(fw.FrogError, match="Upgrade frogwidgets"):
        fw.load_result(tmp_path / "run.h5")


def test_other_files_are_refused(plain, tmp_path):
    (tmp_path / "empty.h5").touch()
    h5py.File(tmp_path / "foreign.h5", "w").close()
    for name, reason in [("empty", "not a saved"), ("foreign", "not a saved"), ("no", "no file")]:
        assert not is_result(tmp_path / f"{name}.h5")
        with pytest.raises(fw.FrogError, match=reason):
            fw.load_result(tmp_path / f"{name}.h5")
    plain.save(tmp_path / "run.h5")
    with pytest.raises(fw.FrogError, match="load_result"):
        fw.load(tmp_path / "run.h5")


@pytest.mark.parametrize("fault", ["gone", "link", "huge"])
def test_a_missing_linked_or_huge_part_is_refused(plain, tmp_path, fault):
    for name in ("run.h5", "other.h5"):
        plain.save(tmp_path / name)
    with h5py.File(tmp_path / "run.h5", "r+") as file:
        del file["pulse/field"]
        if fault == "link":
            file["pulse/field"] = h5py.ExternalLink(tmp_path / "other.h5", "pulse/field")
        elif fault == "huge":
            file.create_dataset("pulse/field", (10**12,), complex, chunks=(1000,))
    with pytest.raises(fw.FrogError, match="damaged"):
        fw.load_result(tmp_path / "run.h5")


def test_damage_never_gives_another_result(full, tmp_path):
    path, rng, refused = tmp_path / "run.h5", np.random.default_rng(0), 0
    full.save(path)
    whole = path.read_bytes()
    for place in rng.integers(8, len(whole), 60):
        flipped = whole[:place] + bytes([whole[place] ^ 16]) + whole[place + 1 :]
        for content in (flipped, whole[:place]):
            path.write_bytes(content)
            try:
                assert_identical(fw.load_result(path), full)
            except fw.FrogError as error:
                assert "damaged" in str(error)
                refused += 1
    assert refused > 80


def test_a_file_of_version_1_opens_whole():
    """The file was saved from a simulated trace by the first release. Never write it again."""
    path = Path(__file__).with_name("version-1.h5")
    result = fw.load_result(path)
    checked = []

    def check(node, value):
        """Every number in the file is in the result, under the name that users know it by."""
        for name, stored in [*node.attrs.items(), *node.items()]:
            if name in ("_kind", "format", "version", "convention", "written_by", "summary"):
                continue
            if isinstance(value, dict):
                part = value[name]
            elif name == "digits":
                part = str(value)
            elif name.isdigit():
                part = value[int(name)]
            elif node.name == "/path":
                part = [getattr(step, name) for step in value]
            else:
                part = getattr(value, name)
            if isinstance(stored, h5py.Group):
                check(stored, part)
            elif isinstance(stored, h5py.Empty):
                assert part is None
            else:
                stored = np.asarray(stored)
                is_text = stored.dtype.kind == "S"
                expected = np.strings.decode(stored, "utf-8") if is_text and stored.size else stored
                np.testing.assert_array_equal(part, expected if stored.size else [])
                checked.append(name)

    with h5py.File(path) as file:
        assert file.attrs["version"] == 1
        check(file, result)
        assert result.pulse.fwhm_fs == pytest.approx(file["summary"].attrs["fwhm_fs"], rel=1e-6)
    assert {"field", "missing", "dark", "mask", "low", "samples", "seed"} <= set(checked)
    assert result.rivals and result.response and result.trace.spectrum
    json.dumps(result.summary())
