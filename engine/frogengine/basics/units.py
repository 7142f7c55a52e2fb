"""Times are in fs, frequencies in THz, angular frequencies in rad/fs and wavelengths in nm."""

import math

LIGHT_NM_PER_FS = 299.792458
LIGHT_NM_THZ = 299_792.458
"""Divide this by a wavelength to get its frequency, or by a frequency to get its wavelength."""
RAD_PER_FS_PER_THZ = 2e-3 * math.pi
