"""Errors, units and array checks, which every other package uses."""
