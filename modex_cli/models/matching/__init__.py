"""The one way from a file's series to a model's variables.

A command reads its files as panels, describes what its model asks of them as `Needs`, and calls `match_series`. The
`Outcome` lists what was taken and converted, passed over, misspelt or unfit. `wording` turns it into notes and errors.

    labels -> needs.target -> fit -> conversion        slips, for what is left
"""
