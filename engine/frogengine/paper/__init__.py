"""Jasiulek's algorithm as published, a section a module. The tracker of section 4 is a solver."""
