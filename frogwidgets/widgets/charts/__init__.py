"""bqplot charts, built once and updated in place. No numerics."""
