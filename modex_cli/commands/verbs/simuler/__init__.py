"""`simuler`: a simulation, from a line or a dialogue."""
