"""The paper's twelve studies, and a report that sets their results beside its tables."""
