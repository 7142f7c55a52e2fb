"""The plan of a retrieval: start, trials, refine, judge."""
