"""From a raw trace to a clean one, and what is wrong with it."""
