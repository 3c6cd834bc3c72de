"""Drafting a mapping: the file's tables, and a header for each of our columns that one clearly fits."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.results import Result
from data_contracts.settings import validate_settings
from data_contracts.survey.columns import APPLIANCE_NAMES, COLUMNS, EXTRA_PREFIX, Kind
from data_contracts.survey.currencies import MONEY_COLUMNS
from data_contracts.survey.drafting.choosing import Questions, as_named, choose_headers, questions_in
from data_contracts.survey.drafting.columns import DraftColumn, draft_column, explain_choices
from data_contracts.survey.drafting.items import item_columns
from data_contracts.survey.drafting.money import DraftCurrency, draft_currency
from data_contracts.survey.drafting.writing import Layout, mapping_toml
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.joins import found_joins, join_table
from data_contracts.survey.long_tables import holds_different_customers, repeating_key
from data_contracts.survey.mapping import Join, SurveyMapping
from data_contracts.survey.phrases import OWNED, mentions
from data_contracts.survey.questionnaire import count_question
from data_contracts.survey.rosters import OpenRoster, describe, find_rosters, open_roster
from data_contracts.tables import Dialect, Table, TableLike


class MappingDraft(Result):
    """A mapping guessed from a file's headers and values."""

    headers: list[str]
    """The file's questions, any of which a column can come from."""
    columns: dict[str, str]
    """Our columns that were found, each with its header."""
    evidence: dict[str, str] = {}
    """Why each of our columns was matched as it was."""
    left_out: dict[str, str] = {}
    """The headers that suggest one of our columns but were not taken, each with the reason."""
    not_read: list[str] = []
    """Every column and sheet that the mapping does not read."""
    notes: list[str]
    """The guesses that the user should confirm."""
    mapping: SurveyMapping
    toml: str
    """The same mapping as a commented file."""


def draft_mapping(
    source: TableLike,
    chosen: Mapping[str, str | None] | None = None,
    *,
    currency: str | None = None,
    dialect: Dialect | None = None,
) -> MappingDraft:
    """Draft a mapping for a survey. A column is taken only if its header and its values both fit.

    Args:
        source: The survey, as for `read_survey`.
        chosen: Those of our columns that are settled: each gets that header, or with None is left empty.
        currency: The ISO code of the money, if it is known.
        dialect: How the file was saved, where that cannot be worked out.

    Returns:
        The mapping, its commented TOML, the evidence for each guess, and what was left out.

    Raises:
        InputError: The file is not a table, or `chosen` names a column that is not there.
    """
    file = SurveyFile(source, SurveyMapping(file=dialect or Dialect()))
    file.drop_rejected()
    layout, rosters, joined = _find_layout(file)
    questions, chosen = questions_in(file), dict(chosen or {})
    _check_choices(chosen, questions, file.table.name)
    in_rosters = {header for opened in rosters if not opened.roster.sheet for header in opened.headers}
    filled = {opened.roster.into for opened in rosters}
    closed = in_rosters | file.disagreeing_headers()
    choice = choose_headers(file, questions, chosen, closed, filled)
    picked, left_out = choice.picked, choice.left_out
    drafts = {
        name: draft_column(file.table, name, header, questions[header]) for name, header in picked.items()
    }
    for name, draft in drafts.items():
        draft.others, draft.evidence = choice.others.get(name, []), choice.evidence.get(name, "you chose it")
    # The questions of a group, such as "home/has_tv", can pass for tick boxes.
    free = [
        header
        for question, boxes in questions.items()
        for header in boxes or [question]
        if question not in {*picked.values(), *closed} and (not boxes or mentions(boxes[header], OWNED))
    ]
    items, unsure = item_columns(file.table, free)
    for name, draft in items.items():
        if name in drafts or name in filled:
            unsure |= dict.fromkeys(
                [*draft.has.values(), *draft.counts.values()], f"{name} has a list already"
            )
        elif name not in chosen or not as_named(file, name):
            drafts[name] = draft
    _explain_rosters(drafts, rosters)
    # The reader would take a column that has our name, unless told not to.
    for name in COLUMNS.keys() - drafts.keys():
        if (name in chosen or as_named(file, name) in left_out) and as_named(file, name):
            drafts[name] = DraftColumn([])
    money = _money(file.table, drafts, picked, currency)
    taken = _headers_in(drafts, questions) | in_rosters
    layout.joins = _joins_in_use(joined, taken)
    read_anyway = _read_unaided(file)
    unread = [header for header in file.table.headers if header not in taken | read_anyway]
    left_out = {
        header: why
        for header, why in (unsure | left_out).items()
        if not taken & {header, *questions.get(header, ())}
    }
    not_read = [*unread, *(f"sheet {sheet}" for sheet in file.unread)]
    drafts = {name: drafts[name] for name in dict.fromkeys([*COLUMNS, *drafts]) if name in drafts}
    layout.decimal = None if file.mapping.file.decimal else _decimal_mark(file.table, picked)
    toml, notes = mapping_toml(layout, drafts, money, left_out, not_read)
    return MappingDraft(
        headers=list(questions),
        columns=picked,
        evidence={name: draft.evidence for name, draft in drafts.items() if draft.evidence},
        left_out=left_out,
        not_read=not_read,
        notes=notes,
        mapping=validate_settings(tomllib.loads(toml), SurveyMapping),
        toml=toml,
    )


def _find_layout(file: SurveyFile) -> tuple[Layout, list[OpenRoster], dict[Join, list[str]]]:
    """Gather a long table's rows, open the rosters, and join every table that can be."""
    layout = Layout(file.mapping.file)
    if (key := repeating_key(file.table)) and not holds_different_customers(file.table, key):
        file.gather(key)
        layout.customer_key = key, file.table.warnings[-1]
    rosters = [open_roster(file, roster) for roster in find_rosters(file)]
    layout.rosters = [(opened.roster, describe(opened)) for opened in rosters]
    layout.doubts = [
        f"{problem.message}: {problem.column}." for opened in rosters for problem in opened.table.problems
    ]
    joined = {join: join_table(file, join) for join in list(found_joins(file))}
    if len(file.book.sheets) > 1:
        layout.sheet = file.sheet
    return layout, rosters, joined


def _joins_in_use(joined: Mapping[Join, list[str]], taken: set[str]) -> list[Join]:
    # Without an earlier table, a later one's header might lose the mark that tells it apart.
    needs_all = any(header.endswith(f" [{join.sheet}]") for join in joined for header in taken)
    return [join for join, headers in joined.items() if needs_all or taken.intersection(headers)]


def _check_choices(chosen: Mapping[str, str | None], questions: Questions, name: str) -> None:
    problems = [
        Problem("This is not a survey column", suggest(column, COLUMNS), value=column)
        for column in chosen
        if column not in COLUMNS and not column.startswith(EXTRA_PREFIX)
    ]
    problems += [
        Problem("The file has no such column", "Choose one of its headers.", name, column=header)
        for header in chosen.values()
        if header and header not in questions
    ]
    if problems:
        raise InputError(problems)


def _explain_rosters(drafts: dict[str, DraftColumn], rosters: list[OpenRoster]) -> None:
    for name in dict.fromkeys(opened.roster.into for opened in rosters):
        own = [opened for opened in rosters if opened.roster.into == name]
        draft = drafts.setdefault(name, DraftColumn(None))
        texts = [text for opened in own for text in opened.names().value_counts().head(500).index.tolist()]
        explain_choices(draft, name, texts, are_labels=True)
        draft.checks = list(dict.fromkeys(draft.checks))
        draft.evidence = draft.evidence or f"the answers under {own[0].roster.name} name appliances"


def _money(
    table: Table, drafts: dict[str, DraftColumn], picked: Mapping[str, str], stated: str | None
) -> DraftCurrency | None:
    if stated:
        return DraftCurrency("", stated.upper())
    money = {name: picked[name] for name in MONEY_COLUMNS if name in picked}
    if not money or "currency" in picked:
        return None
    currency = draft_currency(table, money)
    if currency.column:
        drafts["currency"] = currency.column
    return currency


def _headers_in(drafts: Mapping[str, DraftColumn], questions: Questions) -> set[str]:
    named = [
        header
        for draft in drafts.values()
        for header in (*(draft.header or ()), *draft.has.values(), *draft.counts.values(), draft.per_header)
        if header
    ]
    return {*named, *(box for header in named for box in questions.get(header, ()))}


def _read_unaided(file: SurveyFile) -> set[str]:
    """An export's bookkeeping, the keys, and the columns that are read without being listed."""
    always = {
        header
        for header in file.table.headers
        if any(name.startswith(EXTRA_PREFIX) for name in (header.lower(), *file.headers.short_names(header)))
    }
    always |= {header for item in APPLIANCE_NAMES if (header := file.headers.find(*count_question(item)))}
    return always | (set(file.table.headers) - set(file.headers.ignored()))


def _decimal_mark(table: Table, picked: Mapping[str, str]) -> tuple[str, str] | None:
    """A guess and the number that needs it, where the file leaves 1,234 open."""
    for name, header in picked.items():
        if COLUMNS.get(name) and COLUMNS[name].kind in (Kind.NUMBER, Kind.MONEY) and header in table.cells:
            probe = replace(table, problems=[], warnings=[], bad_rows=set(), can_skip=True)
            probe.numbers(header)
            if not probe.can_skip and name not in ("latitude", "longitude"):
                example = str(probe.problems[0].value)
                is_thousands = COLUMNS[name].kind is Kind.MONEY  # Money is rarely in thousandths.
                return "." if ("," in example) == is_thousands else ",", example
    return None
