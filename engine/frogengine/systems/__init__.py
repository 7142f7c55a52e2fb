"""Discretisations of the trace integral, each a residual and its Jacobian."""
