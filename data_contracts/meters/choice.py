"""Choosing the columns that hold what customers used, so that nothing else is added and nothing twice."""

from collections.abc import Sequence

from data_contracts.errors import suggest
from data_contracts.meters.candidates import Candidates
from data_contracts.meters.labels import label_of, unit_in, without_unit
from data_contracts.meters.model import POWER_UNITS, MeterSettings, MeterUnit
from data_contracts.tables import Table, fold
from data_contracts.tables.words import listed


def named_columns(table: Table, headers: list[str], names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The headers that the user's `names` mean, with or without their unit; and the names that mean none."""
    spelled = {fold(spell(header)): header for spell in (without_unit, str) for header in reversed(headers)}
    found = {name: name if name in headers else spelled.get(fold(name)) for name in names}
    columns = list(dict.fromkeys(filter(None, found.values())))
    for label in map(label_of, columns):
        if label.unusable and not (label.is_supply or label.unit):
            table.refuse(
                "This is not power or energy",
                "Choose another, or name its unit in its header.",
                column=label.header,
            )
    return columns, [name for name, header in found.items() if header is None]


def unit_for(table: Table, column: str, settings: MeterSettings, title: str) -> MeterUnit | None:
    """The settings may correct a header's scale, but never turn its energy into power."""
    own, given = label_of(column).unit, settings.unit
    if own and given and own != given:
        taken, other = (given, own) if (own in POWER_UNITS) == (given in POWER_UNITS) else (own, given)
        table.warnings.append(
            f"Column {column} is read in {taken}, not {other}. If that is wrong, rename it."
        )
        return taken
    return given or own or unit_in([title])


def described(
    columns: list[str], units: Sequence[str | None], step_minutes: float, is_register: bool = False
) -> str:
    """The sentence that tells the user how their file was understood."""
    step = (
        f"{step_minutes:g} minutes"
        if step_minutes < 1440
        else f"{step_minutes / 1440:.3g} day{'s' * (step_minutes > 1440)}"
    )
    return (
        f"Read {listed(columns, len(columns))} in {' and '.join(sorted(set(map(str, units))))}"
        f"{' as a register' * is_register}, at steps of {step}."
    )


def load_columns(table: Table, headers: list[str], settings: MeterSettings, to_add_up: bool) -> list[str]:
    """For a table with a column for each meter. Whatever is left out is named in a warning."""
    choice = Candidates(table, headers, settings)
    if settings.columns:
        named, unknown = named_columns(table, headers, settings.columns)
        for name in unknown:
            table.refuse("There is no such column or meter", suggest(name, headers[:100]), value=name)
        table.raise_problems()
        choice.labels = list(map(label_of, named))
        if to_add_up and len(named) > 2 and choice.are_alike():
            choice.refuse_named_total()
        return named
    choice.keep_what_customers_used()
    is_plant_log = choice.has_other_quantities
    choice.keep_one_measure_of_each()
    if len(choice.labels) > 1 and choice.are_alike():
        choice.settle_totals(to_add_up)
    if to_add_up and len(choice.labels) > 1 and settings.columns_are is None:
        choice.refuse_doubtful_sum(is_plant_log)
    return choice.done()


def reading_columns(
    table: Table, headers: list[str], settings: MeterSettings, *, is_named: bool
) -> list[str]:
    """For a table with a row for each customer and time: one column, or the phases to add up."""
    choice = Candidates(table, headers, settings)
    if not is_named:
        choice.keep_what_customers_used()
        choice.prefer(
            lambda one: one.unit and one.unit == settings.unit, "another has the unit that was given"
        )
        choice.prefer(lambda one: one.unit, "it names no unit of power or energy")
        choice.prefer(
            lambda one: one.unit is not None and one.unit not in POWER_UNITS, "another has the energy"
        )
        choice.prefer(lambda one: one.names_load, "another is named as the reading")
        choice.prefer(lambda one: not choice.is_register(one), "another has each interval's use")
        choice.prefer(lambda one: one.is_total or not one.subject, "another has the whole")
    are_phases = (
        all(one.is_phase for one in choice.labels) and len({one.family for one in choice.labels}) == 1
    )
    if len(choice.labels) > 1 and not (are_phases and len({one.unit for one in choice.labels}) == 1):
        choice.ask("It is not clear which column holds the readings")
    return choice.done()
