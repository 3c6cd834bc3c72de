"""What the readers of appliance tables share: rows gathered into groups, with errors that name the row."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from data_contracts.appliances.model import Appliance, CustomerClass, Holding, Village
from data_contracts.errors import InputError
from data_contracts.settings import validate_settings
from data_contracts.tables import Table

MAX_ROWS = 2_000


def refuse_long(table: Table) -> None:
    if len(table.cells) > MAX_ROWS:
        fix = "Give one row for each group and appliance. For a row a customer, use a survey."
        table.refuse(f"An appliance table can have {MAX_ROWS:,} rows, and this has {len(table.cells):,}", fix)
        table.raise_problems()


def checked_appliance(table: Table, row: int, name: str, values: Mapping[str, Any]) -> Appliance | None:
    """The appliance, or None with its problems noted in the table."""
    try:
        return validate_settings(values, Appliance)
    except InputError as error:
        table.problems += [
            replace(
                problem, message=f"{name}: {problem.message}", file=table.name, sheet=table.sheet, row=row
            )
            for problem in error.problems
            # A list whose items are all wrong is also reported as too short.
            if "after validation, not 0" not in problem.message
        ]
        return None


class Groups:
    def __init__(self, table: Table, customers_column: str | None) -> None:
        self._table, self._customers_column = table, customers_column
        self._facts: dict[str, dict[str, Any]] = defaultdict(dict)
        self._holdings: dict[str, list[Holding]] = defaultdict(list)

    def describe(self, group: str, row: int, **facts: float | str | None) -> None:
        """Note what a row says of its whole group, on which the group's rows must agree."""
        known = self._facts[group]
        for name, value in facts.items():
            if value is not None and known.setdefault(name, value) != value:
                self._table.refuse(
                    f"The rows of {group} disagree on {name}",
                    "Give one value for the group, or make two groups.",
                    column=self._customers_column if name == "customers" else self._table.find(name),
                    row=row,
                )

    def customer_type(self, group: str) -> str:
        return str(self._facts[group].get("customer_type", "home"))

    def hold(self, group: str, holding: Holding) -> None:
        if holding.quantity and holding.ownership:
            self._holdings[group].append(holding)

    def village(self) -> Village:
        table = self._table
        table.raise_problems()
        classes = [
            CustomerClass(
                facts.get("customers", 1.0),
                tuple(self._holdings[group]),
                group,
                self.customer_type(group),
                facts.get("connection_limit_w"),
            )
            for group, facts in self._facts.items()
            if facts.get("customers") != 0
        ]
        if not any(members.holdings for members in classes):
            table.refuse("No customer has an appliance", "Add a row with customers and a quantity above 0.")
            table.raise_problems()
        if uncounted := [group for group, facts in self._facts.items() if "customers" not in facts]:
            table.warnings.append(f"With no number of customers, these count as one: {', '.join(uncounted)}.")
        return Village(tuple(classes), warnings=tuple(table.warnings))
