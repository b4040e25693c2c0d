"""The only layer that reads keys or prints."""
