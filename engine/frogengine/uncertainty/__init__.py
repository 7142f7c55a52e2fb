"""Many retrievals of one trace, merged into error bands and L-curves."""
