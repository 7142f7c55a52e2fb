"""Runs the engine's jobs on Dask. Dask itself is imported when the first cluster opens."""

from frogwidgets.parallel.cluster import Cluster, opened

__all__ = ["Cluster", "opened"]
