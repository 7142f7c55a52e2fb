"""The plan of a retrieval: trials, levels, refinement and the verdict."""
