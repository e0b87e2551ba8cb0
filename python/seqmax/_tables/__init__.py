"""The one place that reads tables: files, DataFrames and rows become labelled arrays.

Messages put an option that would help in backticks, as in `window=50`. The command rewrites
those into its own spelling.
"""
