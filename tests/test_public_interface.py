"""A program written against a release keeps working: nothing in the record may go or move.

After adding to the interface, run this file as a script to add to the record.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import frogwidgets as fw
from frogengine.values.band import ErrorBand
from frogengine.values.l_curve import LCurve
from frogengine.values.progress import Progress
from frogengine.values.result import TraceFit
from frogengine.values.settings import Settings
from frogwidgets.formats.options import ReadOptions
from frogwidgets.parallel import Cluster

RECORD = Path(__file__).with_name("public_interface.json")


def arguments(function):
    """Positional arguments carry their place, since that may not change either."""
    parameters = inspect.signature(function).parameters.values()
    return [
        f"{place}:{each.name}" if each.kind is each.POSITIONAL_OR_KEYWORD else each.name
        for place, each in enumerate(parameters)
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def interface():
    things = {name: getattr(fw, name) for name in fw.__all__ if name != "simulate"}
    things |= {f"simulate.{name}": getattr(fw.simulate, name) for name in fw.simulate.__all__}
    things |= {"Cluster": Cluster, "settings": Settings, "options": ReadOptions}
    found = {
        name: arguments(thing.__init__ if inspect.isclass(thing) else thing)
        for name, thing in things.items()
    }
    found["Result"] = []  # Programs get results, and do not make them.
    for kind in fw.Pulse, fw.Spectrum, fw.Trace, fw.Result, ErrorBand, LCurve, Progress, TraceFit:
        found[f"{kind.__name__} fields"] = [field.name for field in dataclasses.fields(kind)]
        for name in (name for name in dir(kind) if not name.startswith("_")):
            member = getattr(kind, name)
            found[f"{kind.__name__}.{name}"] = (
                arguments(member) if inspect.isroutine(member) and callable(member) else []
            )
    return found


def test_every_recorded_name_and_argument_is_still_there():
    found = interface()
    for name, recorded in json.loads(RECORD.read_text()).items():
        assert set(recorded) <= set(found[name]), name


def test_the_record_is_complete():
    assert interface() == json.loads(RECORD.read_text())


def test_the_keywords_that_are_handed_on_are_named_with_their_defaults():
    for function, kinds in [
        (fw.load, [ReadOptions]),
        (fw.retrieve, [Settings]),
        (fw.batch, [ReadOptions, Settings]),
    ]:
        named = inspect.signature(function).parameters
        for field in (field for kind in kinds for field in dataclasses.fields(kind)):
            default = None if field.name == "cleaning" else field.default
            assert named[field.name].default == default, (function, field.name)


if __name__ == "__main__":
    if RECORD.exists():
        test_every_recorded_name_and_argument_is_still_there()
    lines = [f"{json.dumps(name)}: {json.dumps(each)}" for name, each in interface().items()]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
