"""What the workbench knows, and the background work that changes it. No widgets."""
