"""Reading lab files: a reader a module, and one registry that recognises them by content."""
