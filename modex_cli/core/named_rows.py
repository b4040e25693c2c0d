"""A table whose rows have a code for programs and a name for people."""

from modex_cli.core.output import Column, Table

NAME = Column("name", "")


class NamedRows(Table):
    """If the last column is NAME, programs find the figures first, and people see the name beside the code."""

    def for_people(self) -> Table:
        table = Table(*self).for_people()
        if NAME not in table.columns[table.stubs :][-1:]:
            return table
        order = [*range(table.stubs), -1, *range(table.stubs, len(table.columns) - 1)]
        return table._replace(
            columns=[table.columns[at] for at in order],
            rows=[[row[at] for at in order] for row in table.rows],
            stubs=table.stubs + 1,
        )
