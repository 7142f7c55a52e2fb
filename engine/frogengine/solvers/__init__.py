"""Levenberg-Marquardt and the homotopy tracker. They know equations, and nothing of optics."""
