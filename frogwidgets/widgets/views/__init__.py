"""The widgets that work alone in a notebook."""
