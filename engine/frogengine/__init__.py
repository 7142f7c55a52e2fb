"""The numerics behind frogwidgets. Internal: programs should import `frogwidgets`."""
