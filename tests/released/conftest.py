# These notebooks are read, not run: running today's copies of them takes minutes already.
collect_ignore_glob = ["*.ipynb"]
