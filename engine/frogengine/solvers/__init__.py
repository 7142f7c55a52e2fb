"""The homotopy tracker. It knows a system of equations, and nothing of optics."""
