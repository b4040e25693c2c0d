"""Analyses written once, against the model declaration."""
