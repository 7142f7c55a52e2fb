"""How far a retrieved pulse is from the true one, whatever no trace can tell."""

import numpy as np


def field_error(found, truth, reversible=True):
    """‖difference‖ / ‖truth‖ at the best scale, phase, arrival time and direction."""
    reach_thz = 3e3 / truth.transform_limit_fs
    centre_thz = 299_792.458 / truth.centre_nm
    frequency_thz = np.linspace(max(centre_thz - reach_thz, 1), centre_thz + reach_thz, 1024)
    ours, theirs = found.spectrum_at(frequency_thz), truth.spectrum_at(frequency_thz)
    options = (ours, ours.conj()) if reversible else (ours,)
    overlap = max(abs(np.fft.fft(option * theirs.conj(), 2**16)).max() for option in options)
    return np.sqrt(max(1 - (overlap / np.linalg.norm(ours) / np.linalg.norm(theirs)) ** 2, 0))
