"""From a pulse, a scheme and an instrument to predicted counts, and how well those fit."""
