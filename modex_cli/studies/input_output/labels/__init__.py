"""The countries and sectors in the labels of an inter-country table, and the words that choose among them."""
