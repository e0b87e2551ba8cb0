"""One module a section of compare.py. Each has `run(quick)`, which yields tables and text."""
