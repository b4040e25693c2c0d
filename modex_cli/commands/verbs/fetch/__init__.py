"""`fetch`: a vintage from the publishers' downloads."""
