"""The tabs of the workbench. Each shows the shared state, and asks the controller to change it."""
