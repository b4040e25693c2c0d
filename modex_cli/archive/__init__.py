"""Scenarios, datasets, vintages and studies on disk."""
