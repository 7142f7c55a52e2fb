"""Each term of the instrument: its Jacobian against finite differences, and its adjoint."""

from dataclasses import replace

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.instrument import TERMS
from frogengine.instrument.optics import Optics
from frogengine.instrument.term import Number, TermFit
from frogengine.model.fit import Fit
from frogengine.model.joint import Model
from frogengine.model.newton import Newton
from frogengine.model.posterior import Posterior
from frogengine.retrieval.case import Case
from frogengine.values.settings import Settings

PULSE = fw.simulate.double(25, 800, 45, ratio=0.3, phase_rad=1.0).dispersed(150, 2000)
THICK = fw.Instrument(medium=fw.Medium("bbo", (60, 10)))
SET_UPS = {
    "shg-frog": ("shg-frog", None),
    "thick crystal": ("shg-frog", THICK),
    "sd-frog": ("sd-frog", None),
    "d-scan": (fw.DScan("bk7"), None),
    "amplitude swing": (fw.AmplitudeSwing(), None),
}


def posterior_of(name):
    """In double precision, with every term a fraction of its usual size away from zero."""
    scheme, stated = SET_UPS[name]
    trace = fw.simulate.trace(PULSE, scheme, noise=0.002, size=48)
    case, rng = Case.of([trace], Settings(instrument=stated)), np.random.default_rng(1)
    model = Model(case.measurements, case.fine_grid, case.stated, "soft")
    model.__dict__["_dtype"] = np.dtype(np.float64)
    terms = model.recorders[0].terms
    fit = model.completed(Fit.of(PULSE, model.grid), set(terms) - {"medium"})
    moved = {}
    for key, found in fit.terms[0].items():
        deviation = terms[key].prior(found).deviation
        if isinstance(terms[key], Number):
            change = 0.0 if terms[key].is_required else 0.3 * deviation
            change *= 0.1 if key == "instability_rad" else 1  # Or light would leave the window.
        else:
            change = 0.3 * deviation * rng.normal(size=len(deviation))
        moved[key] = found._replace(values=found.values + change)
    return Posterior(model, replace(fit, terms=(moved,)))


@pytest.fixture(scope="module")
def posteriors():
    return {name: posterior_of(name) for name in SET_UPS}


def test_the_set_ups_cover_every_term(posteriors):
    met = {type(block.term) for each in posteriors.values() for block in each.blocks}
    assert met == set(TERMS)


@pytest.mark.parametrize("name", SET_UPS)
def test_each_terms_slope_matches_finite_differences(posteriors, name):
    posterior, rng = posteriors[name], np.random.default_rng(2)
    start = posterior.start
    jacobian = Newton(posterior).jacobians(start)[0]
    scales = np.append(posterior.prior.deviation, np.full(2 * posterior.model.grid.size, 0.1))
    places = {block.term.name: block.place for block in posterior.blocks}
    errors = {}
    for key, place in (places | {"pulse": slice(posterior.first, None)}).items():
        step = np.zeros(len(scales))
        step[place] = scales[place] * rng.normal(size=len(scales[place]))
        step *= (
            1e-3 * np.linalg.norm(start.predictions[0].counts) / np.linalg.norm(jacobian.push(step))
        )
        step *= min(1.0, 0.02 / abs(step / scales).max())
        ahead, behind = (posterior.at(start.unknowns + side * step) for side in (1, -1))
        difference = (ahead.residuals[0] - behind.residuals[0]) / 2
        errors[key] = np.linalg.norm(jacobian.push(step) - difference) / np.linalg.norm(difference)
    assert {key: error for key, error in errors.items() if error > 0.04} == {}


@pytest.mark.parametrize("name", SET_UPS)
def test_the_adjoint_and_the_gram_matrix_agree_with_the_jacobian(posteriors, name):
    posterior, rng = posteriors[name], np.random.default_rng(3)
    size, weight = posterior.model.grid.size, posterior.weights[0]
    jacobian = Newton(posterior).jacobians(posterior.start)[0]
    scales = np.append(posterior.prior.deviation.clip(max=1), np.full(2 * size, 0.1))
    change, image = scales * rng.normal(size=len(scales)), rng.normal(size=weight.shape)
    pushed = jacobian.push(change)
    assert np.vdot(pushed, image) == pytest.approx(change @ jacobian.pull(image), rel=1e-6)
    gram = np.zeros((len(change),) * 2)
    jacobian.add_gram(gram, weight, np.eye(size, dtype=complex))
    exact = scales * jacobian.pull(weight * pushed)
    assert np.linalg.norm(scales * (gram @ change) - exact) < 1e-6 * np.linalg.norm(exact)


def test_the_priors_curvature_is_the_same_as_a_product_and_as_a_matrix():
    at_thz = np.linspace(345, 405, 200)
    spectrum = fw.Spectrum(abs(PULSE.spectrum_at(at_thz)) ** 2, frequency_thz=at_thz)
    trace = fw.simulate.trace(PULSE, noise=0.002, size=48).replace(spectrum=spectrum)
    case = Case.of([trace], Settings())
    model = case.model(case.fine_grid)
    posterior = Posterior(model, model.completed(Fit.of(PULSE, model.grid)))
    change = np.random.default_rng(4).normal(size=len(posterior.start.unknowns))
    product = posterior.prior_curvature(posterior.start)(change)[posterior.first :]
    by_matrix = posterior.pulse_precision(posterior.start) @ change[posterior.first :]
    assert posterior.hold is not None
    assert np.linalg.norm(product - by_matrix) < 1e-5 * np.linalg.norm(product)


def test_a_gram_matrix_from_one_row_a_cell_is_nearly_the_whole_one():
    trace = fw.simulate.trace(PULSE, noise=0.01, size=256)
    case = Case.of([trace], Settings())
    model = case.model(case.fine_grid)
    posterior = Posterior(model, model.completed(Fit.of(PULSE, model.grid)))
    jacobian, stride = Newton(posterior).jacobians(posterior.start)[0], model.rows_per_cell(0)
    whole, strided = np.zeros((2, *[len(posterior.start.unknowns)] * 2))
    for gram, step in (whole, 1), (strided, stride):
        jacobian.add_gram(gram, posterior.weights[0], np.eye(model.grid.size, dtype=complex), step)
    assert stride > 1
    assert np.linalg.norm(strided - whole) < 0.05 * np.linalg.norm(whole)


def test_feet_that_trade_fraction_for_width_keep_their_far_wings(posteriors):
    feet = posteriors["shg-frog"].model.recorders[0].terms["feet"]
    fraction, log_width = feet.bent(np.array([0.1, 0.0]), np.array([0.05, 0.5]))
    assert fraction * np.exp(log_width) == pytest.approx(0.1)
    np.testing.assert_array_equal(feet.bent(np.array([0.1, 0.0]), np.array([0.2, 0.5])), [0.2, 0.5])


def test_scatter_learns_no_size_from_what_the_glow_cancels(posteriors):
    terms = posteriors["shg-frog"].model.recorders[0].terms
    scatter, glow = terms["scatter"], terms["glow"]
    unit, tilted, tilt = Optics(), Optics(), np.eye(glow.count)[1]
    scatter.act(np.ones(scatter.count), unit)
    glow.act(tilt, tilted)
    values = tilted.glow[0] / unit.stray
    assert abs(scatter.telling(values, {"glow": TermFit(-tilt)})).max() < 1e-5
    for others in ({}, {"glow": TermFit(0 * tilt)}, {"glow": TermFit(tilt)}):
        np.testing.assert_allclose(scatter.telling(values, others), values)
