"""`fan`: bands from stochastic runs, and what is uncertain in them."""
