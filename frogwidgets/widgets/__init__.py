"""What a person sees in Jupyter or the app: state, charts, views, panels and the workbench."""
