"""Printing a page's table on the terminal."""

from rich import box, table
from rich.console import Console

from fes_analysis.pages import Table

PIPE_COLUMNS = 200  # so that each row is one line in a file


def print_table(source: Table, last_is_text: bool = False) -> None:
    """Print a table whose rows have a name and then figures."""
    shown = table.Table(*source.head, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in shown.columns[1 : -1 if last_is_text else None]:
        column.justify, column.no_wrap = "right", True
    for row in source.rows:
        shown.add_row(*row)
    Console(width=None if Console().is_terminal else PIPE_COLUMNS, markup=False).print(shown)
