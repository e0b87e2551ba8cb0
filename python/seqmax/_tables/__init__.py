"""The one place that reads tables: files, DataFrames and rows become labelled arrays.

`sources` opens any of them as a `Sheet`, which knows its header and first rows. For text, `dialect`
and `layout` find those out, and `delimited` reads. Other files go to `formats` or `documents`.
`assignment` finds the columns that play a reader's `roles`, and `load` takes them. The readers are
`events`, `edges`, `pairs`, `outcomes`, `titles` and `item_data`.

Messages put an option that would help in backticks, as in `window=50`. The command rewrites
those into its own spelling.
"""
