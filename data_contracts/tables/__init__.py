"""Tables as people really save them: one reader for text, workbooks, statistics files, zips and frames."""

from data_contracts.tables.book import Book, TableLike
from data_contracts.tables.dialect import Dialect
from data_contracts.tables.grid import Grid
from data_contracts.tables.layout import find_table, read_grid, read_table
from data_contracts.tables.table import Table
from data_contracts.tables.words import fold

__all__ = ["Book", "Dialect", "Grid", "Table", "TableLike", "find_table", "fold", "read_grid", "read_table"]
