"""Step 2: crop and mask the trace, and see what cleaning does to it and what is wrong with it."""

from frogengine.values.cleaning import BACKGROUNDS, Cleaning
from frogwidgets.present import markup, places
from frogwidgets.present.advice import ON_THE_PAGE
from frogwidgets.present.pictures import clean_raster, raw_raster
from frogwidgets.widgets.charts.background import BackgroundChart
from frogwidgets.widgets.charts.findings import FindingList
from frogwidgets.widgets.charts.layout import column, folded, row, text
from frogwidgets.widgets.charts.trace import MarginalChart, TraceChart
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.form import Field, Form
from frogwidgets.widgets.panels.region import RegionControls
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.source import File, read_spectrum

_FIELDS = (
    Field("background", "Background", "How the dark level is found", str, BACKGROUNDS, "auto"),
    Field("saturation", "Saturated at", "The raw count at and above which a pixel is left out"),
    Field("noise", "Noise (%)", "White noise as a fraction of the peak", shown_per_unit=100),
    Field(
        "find_bad_pixels",
        "Mask bad pixels",
        "Leave hot, dead and saturated pixels and dark rows out of the fit",
        bool,
        default=True,
    ),
    Field(
        "correct_marginal",
        "Match marginal to spectrum",
        "Scale each wavelength so that the trace agrees with the measured spectrum",
        bool,
        default=False,
    ),
)


class PreparePanel(Panel):
    follows = frozenset({"trace", "cleaning", "clean", "colour_scale"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._set = controller.loading.set_cleaning
        self.raw, self.cleaned = MarginalChart("Raw"), TraceChart("Cleaned")
        self.background = BackgroundChart()
        self.region = RegionControls(controller, self.raw)
        self.colour = self.colour_switch()
        self.form = Form(self, _FIELDS, lambda name, value: self._set(**{name: value}))
        reset = self.button("Reset all", self._reset, "Leave every choice to the data")
        self.calibration = Upload(self, "Calibration curve…", self._calibrate)
        self.calibrated, self.sound, self.notes = text(), text(), text()
        self.diagnosis = FindingList(self.cleaned, ON_THE_PAGE)
        side = column(
            self.region,
            heading("Cleaning"),
            self.form,
            row(reset, self.calibration, css="fw-wrap"),
            self.calibrated,
            self.colour,
            heading("Diagnosis"),
            self.diagnosis,
            self.sound,
            folded("What was done", self.notes),
            css="fw-side",
        )
        self.cleaned.layout.flex, self.raw.layout.flex = "1.5 1 0", "1.3 1 0"
        self.lay_out(side, self.raw, column(self.cleaned, self.background, css="fw-fill"))

    def draw(self, changed: set[str]) -> None:
        state = self.state
        trace, cleaning, clean = state.trace, state.cleaning, state.clean
        self.colour.value = state.colour_scale
        self.form.show(vars(cleaning))
        self.form.set_relevant(correct_marginal=trace is not None and trace.spectrum is not None)
        self.region.refresh(changed)
        divided = "Divided by your calibration curve."
        self.calibrated.value = markup.hint(divided * bool(cleaning.calibration))
        if trace is None:
            self.raw.clear()
        elif changed & {"trace", "cleaning", "colour_scale"}:
            self.raw.show(raw_raster(trace, cleaning), trace.scheme, state.colour_scale)
        self.background.show(clean)
        if clean is None:
            self.cleaned.clear()
            self.diagnosis.show((), None)
            self.sound.value = self.notes.value = ""
            if changed & {"trace", "cleaning"}:
                self.controller.loading.preview_cleaning()
        else:
            self.cleaned.show(clean_raster(clean), clean.scheme, state.colour_scale)
            self.diagnosis.show(places.of_clean(clean), clean.scheme)
            sound = "✓ Nothing wrong was found with this measurement."
            self.sound.value = markup.hint(sound * (not clean.findings))
            self.notes.value = markup.bullets(clean.notes)

    def _reset(self) -> None:
        fresh = Cleaning(reverse_scan=self.state.cleaning.reverse_scan)
        self._set(**vars(fresh))

    def _calibrate(self, file: File) -> None:
        self.controller.loading.attach(file, read_spectrum, lambda it: self._set(calibration=it))
