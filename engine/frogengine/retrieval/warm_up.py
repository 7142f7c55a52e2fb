"""Compiling the kernels ahead of need."""

from frogengine import simulation
from frogengine.basics.compiling import is_cached
from frogengine.model.cell_kernel import add_arm
from frogengine.retrieval.plan import retrieve
from frogengine.values.instrument import Instrument
from frogengine.values.settings import Settings


def warm_up() -> None:
    """Compile every kernel, or load it from the disk cache, by retrieving small traces."""
    pulse = simulation.chirped()
    noisy = simulation.trace(pulse, noise=0.01, size=48)
    retrieve([noisy.replace(missing=noisy.intensity == noisy.intensity.max())], Settings(trials=1))
    faulty = simulation.trace(pulse, noise=0.002, size=48, instrument=Instrument(flicker=0.05))
    retrieve([faulty], Settings(trials=1))
    retrieve([simulation.trace(pulse, size=48)], Settings(trials=1, grid_sizes=(16, 24)))
    for projection in ("rademacher", "hadamard"):
        settings = Settings(
            method="paper", projection=projection, trials=1, grid_sizes=(12,), p_up_stop=0.2
        )
        retrieve([noisy], settings)


def is_compiled() -> bool:
    """Whether a first retrieval will find its kernels in memory or in the disk cache."""
    return is_cached(add_arm)
