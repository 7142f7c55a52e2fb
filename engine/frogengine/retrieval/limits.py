"""The thresholds of the search and of the verdict, each with its reason."""

ROUNDS = (3, 4, 8, 12, 16, 24, 32)
"""Trials a round. Half of all trials are right on a simple pulse, so the first round mostly ends
the search. Later ones grow, which keeps the refinements between them a small part of the cost."""
STRETCHES = (1.0, 1.0, 1.25, 1.0, 1.5, 0.85, 1.25)
"""Of the coarse window, round by round. Trials on one grid stall together."""
PLAIN_ROUNDS = 4
"""After so many, a misfit is more likely the instrument's than that of 27 stalled trials."""
IDLE_ROUNDS = 2
"""The search is given up after so many rounds that found no better pulse."""
PATIENCE_S = 12.0
"""Of effort. The steps that are under way then end within about as long as a user will wait."""
PATIENCE_TRIALS = 40
"""A pulse so complex that so many trials take longer is given their time instead."""
COSTLY_GRID = 64
"""Above this size a trial needs Newton-Krylov steps, and costs as much as a refinement."""
LIKELY_STALLED = 1.5
"""A trial that leaves this many times what the right pulse would is cheaper to repeat than to
refine."""
CLOSE = 1.25
"""A coarse grid's own error can reorder trials whose residuals lie within this factor."""
ROUGHLY_CLOSE = 2.0
"""An instrument's faults, which trials do not know, can reorder them by as much as this."""
TRUSTED_INSTRUMENT = 0.005
"""A fit with more structure than this may have bent its instrument to suit a wrong pulse."""
DECISIVE = 0.01
"""A wrong pulse leaves a few percent, whatever its instrument, which less noise cannot hide."""
MUCH_SMEARING = 0.4
"""Of the pulse's width. Taken for chirp, it would make the pulse 4 % longer."""
WORST_SMEARING = 0.8
"""Of the pulse's width, if nobody stated it. It then takes over an eighth off that width, on the
evidence of the trace's faintest parts, where other faults lie too."""
SAME_MISFIT = 1.05
"""Trials stop when a step gains 1 %, so those at one minimum end within a few times that."""
AGREEMENT = 3
"""How many fresh trials must reach a pulse that needs an instrument, or leaves more than noise."""
DISTINCT = 0.12
"""Fields that differ by more are different pulses: a few times the scatter of right trials."""
SAME_PULSE = DISTINCT / 3
"""The scatter of right trials. A fit that has come this near to another ends where that did."""
TIED = 16.0
"""Fits whose χ² differ by less than four standard deviations are equally good."""
VISIBLE_FAULT = 0.005
"""No pulse makes a trace uneven or unsteady. Where it is by this much, the plain fit is skipped."""
FAINT_BAND = 2.0
"""A Gaussian's band at 10⁻⁷ of its peak, or a sech²'s at 10⁻⁴, over that at 2 %."""
FAINT_LAG = 1.5
"""Of the core's length. A Gaussian signal's coherence is down from 10⁻² to 10⁻⁷ there."""
SMALLEST_FINE_GRID = 24
"""On fewer samples even a Gaussian's trace has errors, which a term would be fitted to."""
HIDDEN_BAND = 2.0
"""A medium that passes less than half of the signal's band has left too little of the pulse."""
CRAMPED = 2e-3
"""With more of its energy at the grid's edges, a pulse's wings show in the trace as wrapped
round."""
WORST_EDGE = 0.05
"""With more there, its width and its spectrum are the grid's and not its own."""
SPECTRUM_AGREES = 0.03
"""A measured spectrum is interpolated between its points, which alone can move it this far."""
WORST_SPECTRUM = 0.35
"""Amplitudes this far apart have a tenth of their energy in different places."""
WORST_MISFIT = 0.05
"""Of structure, relative to the trace. Beyond this, widths from equally good fits part by a
tenth."""
SLIGHT_MISFIT = 0.003
"""Structure below this moves no figure by as much as its last digit."""
WORST_UNCERTAINTY = 0.07
"""Of the field. Twice this is a distinct pulse, so such a one would lie within the errors."""
WORST_INSTRUMENT_UNCERTAINTY = 0.25
"""The same where a misfit is counted as noise, which makes the estimate a generous bound."""
OTHER_INTENSITY = 0.2
"""Amplitudes this far apart, in time or in frequency, look like different pulses on a chart."""
FAITHFUL = 0.13
"""How far the paper's pulse may lie from the best fit: no further than a distinct pulse would."""
UNSTABLE_RAD = 0.2
"""A phase that changes by less takes under 4 % from the peak power."""
USUAL_SMEARING_CYCLES = 1.06
"""The FWHM, in optical cycles, of the smearing by two beams that are two diameters apart."""
NOTABLE_WIDTH_ERROR = 0.02
"""A fault that cannot be seen is mentioned if one of usual size would move the width this much."""
