"""Simultaneous systems of equations: the analyst's own models.

`reading` takes a text in one of the `dialects` to a `system`. Its equations go into one `graph` by `lowering`, and are
put in blocks by `ordering`. `solving` follows a `plan` of `tape`s and `newton` steps, and `on_data` lays the equations
out on data.
Nothing is ever executed. docs/own-models.md describes the dialects and the method.
"""
