"""From a user's files to balanced accounts.

`choosing` goes from files to grids, and `candidates` tells what each of a file's tables is. `loading` goes from grids
to accounts. `layout` and `products` sort the lines: `totals` finds those that only look like products, and `spellings`
a product with two labels. `supply` and `import_matrix` read the rows and `costs` the columns, against the `ledger` and
its `balance`. `scaling` keeps them all in one scale.
"""
