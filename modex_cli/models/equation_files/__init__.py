"""Dynamic single equations as data, in the one form that simulation and estimation share.

A file is parsed (`reading`, `grammar`), each equation is multiplied out into weighted columns (`linear`),
and the same columns give its regression on `history` and its forecast in `solver`. Nothing is ever executed.
docs/equation-files.md describes the form.
"""
