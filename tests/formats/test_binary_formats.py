import json
import lzma

import h5py
import numpy as np
import openpyxl
import pytest
from PIL import Image
from scipy.io import savemat

import frogwidgets as fw
from formats import samples
from formats.samples import (
    COUNTS,
    DELAY_FS,
    STEPS,
    WAVELENGTH_NM,
    assert_is_sample,
    bordered,
    written,
)

FUNDAMENTAL_NM = np.linspace(700, 900, 40)
FUNDAMENTAL = np.exp(-(((FUNDAMENTAL_NM - 790) / 30) ** 2))


def hdf5(variables, **attributes):
    def write(buffer):
        with h5py.File(buffer, "w") as file:
            file.attrs.update(attributes)
            file.update(variables)

    return written(write)


def matlab_73(variables):
    def write(buffer):
        with h5py.File(buffer, "w", userblock_size=512) as file:
            for name, value in variables.items():
                is_text = isinstance(value, str)
                file[name] = np.atleast_2d(np.uint16(list(map(ord, value))) if is_text else value).T
                file[name].attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")

    return b"MATLAB 7.3 MAT-file".ljust(512) + written(write)[512:]


def workbook(sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    return written(book.save)


CONTAINERS = {
    "npz": lambda variables: written(lambda to: np.savez_compressed(to, **variables)),
    "mat": lambda variables: written(lambda to: savemat(to, variables, do_compression=True)),
    "mat-struct": lambda variables: written(lambda to: savemat(to, {"run": variables})),
    "mat-7.3": matlab_73,
    "hdf5": hdf5,
    "json": lambda variables: json.dumps(variables, default=np.ndarray.tolist),
}
GRIDS = np.meshgrid(DELAY_FS, WAVELENGTH_NM)
LAYOUTS = {
    "named": {"trace": COUNTS, "delay_ps": DELAY_FS / 1e3, "wavelength": WAVELENGTH_NM},
    "turned": {"I": COUNTS.T, "tau": DELAY_FS / 1e15, "lam": WAVELENGTH_NM / 1e9},
    "unit-apart": {"S": COUNTS, "t": DELAY_FS / 1e6, "t_unit": "ns", "wl": WAVELENGTH_NM},
    "unnamed": {"z": COUNTS, "x": WAVELENGTH_NM, "y": DELAY_FS},
    "meshgrids": {"a": GRIDS[0], "b": GRIDS[1], "c": COUNTS.T},
    "bordered": {"m": bordered()},
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("container", CONTAINERS)
def test_named_arrays(saved, container, layout):
    assert_is_sample(fw.load(saved(CONTAINERS[container](LAYOUTS[layout]))))


@pytest.mark.parametrize("container", CONTAINERS)
def test_what_is_stored_with_a_trace(saved, container):
    extras = {"background": COUNTS / 100, "scheme": "thg-frog", "spectrum": FUNDAMENTAL}
    path = saved(CONTAINERS[container](LAYOUTS["named"] | extras | {"spectrum_wl": FUNDAMENTAL_NM}))
    trace = fw.load(path)
    assert_is_sample(trace)
    assert trace.scheme.name == "thg-frog"
    assert np.array_equal(trace.dark, COUNTS / 100)
    for spectrum in (trace.spectrum, fw.load_spectrum(path)):
        assert np.array_equal(spectrum.intensity, FUNDAMENTAL)
        assert np.array_equal(spectrum.wavelength_nm, FUNDAMENTAL_NM)


def test_several_matrices_need_a_choice(saved):
    path = saved(CONTAINERS["npz"](LAYOUTS["named"] | {"trace2": 2 * COUNTS}))
    with pytest.raises(fw.FrogError, match=r"--dataset.*trace, trace2"):
        fw.load(path)
    assert_is_sample(fw.load(path, dataset="trace2"), 2 * COUNTS)


def test_an_axis_of_the_wrong_length(saved):
    with pytest.raises(fw.FrogError, match="scan axis has 20 points"):
        fw.load(saved(hdf5(LAYOUTS["named"] | {"delay_ps": DELAY_FS[1:]})))


def test_a_pickled_array_is_never_opened(saved, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "opened").touch, ()

    with pytest.raises(fw.FrogError, match="never opened"):
        fw.load(saved(written(lambda to: np.savez(to, trace=np.full((9, 9), Trap())))))
    assert not (tmp_path / "opened").exists()


def test_a_link_to_another_file_is_not_followed(saved):
    other = saved(hdf5(LAYOUTS["bordered"]), "other.h5")
    with pytest.raises(fw.FrogError):
        fw.load(saved(hdf5({"m": h5py.ExternalLink(str(other), "m"), "n": 1})))


def test_a_bare_npy(saved):
    assert_is_sample(fw.load(saved(written(lambda to: np.save(to, COUNTS.T))), **STEPS))


def test_mesa(saved):
    assert_is_sample(fw.load(saved(samples.mesa())), tolerance=1e-6)


def test_a_workbook_with_notes_a_margin_and_an_empty_last_cell(saved):
    rows = [[None, *row] for row in bordered().tolist()]
    rows[3][-1] = None
    trace = fw.load(saved(workbook({"Read me": [["Run", 7]], "Data": [["FROG"], [], *rows]})))
    assert np.argwhere(trace.missing).tolist() == [[2, 25]]
    assert_is_sample(trace, np.where(trace.missing, np.nan, COUNTS))


def test_a_workbook_with_a_sheet_for_each_axis_and_two_traces(saved):
    axes = {"Delay (ps)": DELAY_FS[:, None] / 1e3, "Wavelength": [WAVELENGTH_NM]}
    path = saved(workbook({"Monday": COUNTS, "Tuesday": 2 * COUNTS} | axes))
    with pytest.raises(fw.FrogError, match=r"--dataset.*Monday, Tuesday"):
        fw.load(path)
    assert_is_sample(fw.load(path, dataset="Tuesday"), 2 * COUNTS)


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
@pytest.mark.parametrize(("dtype", "gain"), [("u1", 0.05), ("u2", 15)])
def test_an_image_with_steps_typed_in(saved, kind, dtype, gain):
    pixels = (gain * COUNTS).clip(0).astype(dtype)
    for stored in (pixels, pixels.T):
        path = saved(written(lambda to, stored=stored: Image.fromarray(stored).save(to, kind)))
        assert_is_sample(fw.load(path, **STEPS), pixels)


def test_an_image_with_its_calibration_beside_it(saved):
    pixels = COUNTS.clip(0).astype("u2")
    path = saved(written(lambda to: Image.fromarray(pixels.T).save(to, "TIFF")))
    saved("ccddt: 0.0125 # ps\nccddv: 2e-1\n", "meta.yml")
    with pytest.raises(fw.FrogError, match="--signal-centre-nm"):
        fw.load(path)
    trace = fw.load(path, signal_centre_nm=515)
    assert np.array_equal(trace.intensity, pixels)
    np.testing.assert_allclose(trace.scan, DELAY_FS)
    np.testing.assert_allclose(np.diff(trace.frequency_thz), 0.2)
    assert trace.wavelength_nm[13] == pytest.approx(515)


def test_a_colour_image_needs_its_channel(saved):
    blue = (COUNTS / 20).clip(0).astype("u1")
    image = Image.fromarray(np.dstack([0 * blue, blue // 3, blue]))
    path = saved(written(lambda to: image.save(to, "PNG")))
    with pytest.raises(fw.FrogError, match="false-colour"):
        fw.load(path, **STEPS)
    assert_is_sample(fw.load(path, dataset="blue", **STEPS), blue)


def pypret_mesh(place, counts, axes, labels, units):
    variables = {f"{place}/data": counts}
    for at in (0, 1):
        variables[f"{place}/axes/idx_{at}"] = axes[at]
        variables[f"{place}/labels/idx_{at}"] = np.frombuffer(labels[at].encode(), "u1")
        variables[f"{place}/units/idx_{at}"] = np.frombuffer(units[at].encode(), "u1")
    return variables


@pytest.mark.parametrize("pack", [bytes, lzma.compress])
def test_pypret_gives_the_measured_trace_and_the_spectrum(saved, pack):
    axes = [np.linspace(-2e-3, 3e-3, 21), WAVELENGTH_NM / 1e9], ["insertion", "wavelength"], "mm"
    variables = pypret_mesh("idx_2", COUNTS, *axes) | pypret_mesh("idx_10", -COUNTS, *axes)
    variables |= {"idx_4/wl": FUNDAMENTAL_NM / 1e9, "idx_4/intensity": FUNDAMENTAL}
    trace = fw.load(saved(pack(hdf5(variables, __class__="builtins.tuple"))))
    assert trace.scheme.name == "d-scan"
    assert np.array_equal(trace.intensity, COUNTS)
    np.testing.assert_allclose(trace.scan, np.linspace(-2, 3, 21), atol=1e-12)
    np.testing.assert_allclose(trace.spectrum.wavelength_nm, FUNDAMENTAL_NM)


def test_pyprets_hertz_are_angular(saved):
    axes = [DELAY_FS / 1e15, 2e12 * np.pi * samples.LIGHT_NM_THZ / WAVELENGTH_NM]
    variables = pypret_mesh("", COUNTS, axes, ["delay", "frequency"], ["s", "Hz"])
    assert_is_sample(fw.load(saved(hdf5(variables, __class__="pypret.mesh_data.MeshData"))))


def test_pymodaq(saved):
    members = {
        "Scan_x_axis": np.linspace(0, 4e-3, 21),
        "DSCAN_Measurement/Data": COUNTS,
        "DSCAN_Measurement/X_axis": WAVELENGTH_NM / 1e9,
        "Fundamental_spectrum/Data": FUNDAMENTAL,
        "Fundamental_spectrum/X_axis": FUNDAMENTAL_NM / 1e9,
    }
    trace = fw.load(saved(hdf5({f"Raw_datas/Scan000/{k}": v for k, v in members.items()})))
    assert (trace.scheme.name, trace.source["format"]) == ("d-scan", "pymodaq")
    np.testing.assert_allclose(trace.scan, np.linspace(0, 4, 21))
    assert np.array_equal(trace.spectrum.intensity, FUNDAMENTAL)
