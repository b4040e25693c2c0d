"""`elast`: coefficients, from a line or a dialogue."""
