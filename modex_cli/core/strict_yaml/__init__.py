"""The YAML of archives and equation files: read into nodes that know their lines, and written for clean diffs."""
