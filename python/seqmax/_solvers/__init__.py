"""The solvers. Import them from `seqmax`."""
