"""Light itself: pulses, spectra and the glass that they pass through."""
