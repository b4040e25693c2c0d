"""`inspect`: what modex sees in a file, and the commands that would load it."""
