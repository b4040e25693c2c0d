"""From a user's files to balanced accounts.

`choosing` goes from files to grids: `regions` finds the tables on a sheet, `candidates` tells what each is, and
`published` gives each line one label. `loading` goes from grids to accounts: `layout` and `products` sort the lines,
with `totals` and `spellings` to tell what only looks like a product or does not. `supply` and `import_matrix` read the
rows and `costs` the columns, against the `ledger` and its `balance`.
"""
