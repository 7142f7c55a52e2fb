import numpy as np
import pytest

import frogwidgets as fw
from frogengine.light.materials import MATERIALS

# In fs²/mm at a wavelength in nm, from the formulas that refractiveindex.info lists. Where it has
# several, the name is that of the first author or the maker.
GVD = {
    "bk7": (800, 44.65),
    "fused-silica": (800, 36.16),
    "caf2": (800, 27.87),
    "sapphire": (800, 58.04),
    "sapphire-e": (800, 56.63),
    "quartz": (800, 42.01),
    "quartz-e": (800, 43.34),
    "air": (800, 0.02131),  # Ciddor
    "water": (800, 24.89),  # Daimon
    "sf10": (800, 159.4),  # Schott
    "sf11": (800, 189.6),  # Schott
    "znse": (800, 1026),  # Connolly
    "zns": (800, 558.2),  # Debenham
    "yag": (800, 98.47),  # Zelmon
    "mgf2": (800, 19.78),  # Dodge
    "mgf2-e": (800, 20.55),  # Dodge
    "baf2": (800, 38.02),  # Malitson
    "silicon": (1550, 1119),  # Salzberg
    "germanium": (4000, 1069),  # Icenogle
}
BK7 = (
    "Sellmeier: B1 = 1.03961212, B2=0.231792344, B3=1.01046945; "
    "c1=6.00069867E-3 C2=0.0200179144 C3=103.560653"
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("material", MATERIALS)
def test_each_material_adds_its_published_dispersion(material):
    centre_nm, fs2_per_mm = GVD[material]
    pulse = fw.simulate.gaussian(centre_nm / 4, centre_nm).through(material, 10)
    tolerance = 5e-3 if material == "znse" else 1e-3  # ndispers has another author's ZnSe.
    assert pulse.gdd_fs2 == pytest.approx(10 * fs2_per_mm, tolerance)
    assert np.isfinite(MATERIALS[material].index(np.geomspace(1, 1e4, 50))).all()


def test_a_user_s_coefficients_serve_a_pulse_and_a_saved_d_scan(tmp_path):
    pulse = fw.simulate.chirped(10, gdd_fs2=-80)
    assert pulse.through(BK7, 3).field == pytest.approx(pulse.through("bk7", 3).field)
    trace = fw.simulate.trace(pulse, fw.DScan("bk7"), noise=0.003, size=48)
    fw.retrieve(trace.replace(scheme=fw.DScan(BK7))).save(tmp_path / "run.h5")
    result = fw.load_result(tmp_path / "run.h5")
    assert result.trace.scheme.material == BK7
    assert result.summary()["best_insertion_mm"] == pytest.approx(80 / 44.65, rel=0.03)


@pytest.mark.parametrize(
    ("material", "cause"),
    [
        ("flint", "Unknown material 'flint'.*sellmeier B1="),
        ("sellmeier", "lacks B1"),
        ("sellmeier B1=1 C1=0.01 B2=1", "lacks C2"),
        ("sellmeier B1=1,04 C1=0.01", "Cannot read 'B1=1,04'"),
        ("sellmeier B1=1 B1=2 C1=0.01", "B1 is given twice"),
        ("sellmeier B1=-9 C1=0.01", "no real index"),
        ("sellmeier B1=1 C1=0.01 from_nm=50 to_nm=900", "no real index"),
        ("sellmeier B1=1 C1=0.01 from_nm=900 to_nm=2000", "known from 900 to 2000 nm"),
        ("silicon", "known from 1360"),
    ],
)
def test_a_material_that_cannot_serve_names_the_cause(material, cause):
    with pytest.raises(fw.FrogError, match=cause):
        fw.simulate.gaussian().through(material, 1)
