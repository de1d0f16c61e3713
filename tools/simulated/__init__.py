"""Simulated instruments that write the files in examples/, each from a known truth."""
