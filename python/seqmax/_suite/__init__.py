"""Reads what a run of pytest leaves: coverage.py's data file, and a junit report."""

RUN = "pytest --cov=mypackage --cov-context=test --junitxml=junit.xml"
