"""`exogen`: assumptions, from a line, a dialogue, a file, the outlook or another scenario."""
