"""`equations`: a model's equations, shown or written to files."""
