"""Whole sets of algorithms: every case between two goals, each with its best algorithms."""
