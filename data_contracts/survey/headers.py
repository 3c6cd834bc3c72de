"""Which of a file's columns holds a question, behind the group prefixes and suffixes that exports add."""

import re
from collections import Counter
from collections.abc import Iterator

from data_contracts.errors import suggest
from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.flags import are_flags, distinct_texts
from data_contracts.survey.phrases import mentions
from data_contracts.survey.questionnaire import QUESTIONS
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import CURRENCY_SIGNS

KNOWN_HEADERS = (*COLUMNS, *QUESTIONS.values())
_KOBO_MARKS = ("_uuid", "_submission_time", "_validation_status", "_index")
_ODK_MARKS = ("key", "submissiondate", "reviewstate", "meta_instanceid", "parent_key")
_EXPORT_OWN = re.compile(
    r"_.*|meta[-/].*|start|end|today|deviceid|submi(ssiondate|tterid|ttername)|attachments(present|expected)"
    r"|key|status|reviewstate|edits|formversion|instanceid|.*-(altitude|accuracy)"
)
_IN_BRACKETS = re.compile(r"(.+?) ?[(\[](?:in )?([^()\[\]]+)[)\]]")


def names_for(column: str) -> tuple[str, ...]:
    """The headers under which one of our columns is read with no mapping."""
    return (column, QUESTIONS[column]) if column in QUESTIONS else (column,)


def header_currency(header: str) -> str | None:
    """The currency in a header such as "Income (KES)"."""
    match = _IN_BRACKETS.fullmatch(header)
    return CURRENCY_SIGNS.get(match[2].lower().strip(". ")) if match else None


class Headers:
    """Looks up a table's columns, and remembers which were used."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.used: set[str] = set()
        self._all = table.headers
        self._is_odk = any(fold(header) in _ODK_MARKS for header in self._all)
        self.is_export = self._is_odk or any(header.lower() in _KOBO_MARKS for header in self._all)
        self._groups = Counter(header.partition("-")[0] for header in self._all if "-" in header)
        self._binary: dict[str, bool] = {}
        self._by_name: dict[str, list[str]] = {}
        self._by_label: dict[str, str] = {}
        self._by_question: dict[str, list[tuple[str, str]]] = {}
        for header in self._all:
            for name in self.short_names(header):
                self._by_name.setdefault(name, []).append(header)
            if label := table.labels.get(header):
                self._by_label.setdefault(fold(label), header)
            for slash in re.finditer("/", header):
                question, answer = header[: slash.start()], header[slash.end() :].strip()
                for name in {fold(question), *self.short_names(question)}:
                    self._by_question.setdefault(name, []).append((header, answer))

    def short_names(self, header: str) -> Iterator[str]:
        """The header without each group before it, and without a currency after it."""
        for mark in re.finditer("[-/]", header):
            group, name = header[: mark.start()], header[mark.end() :]
            # A hyphen is more often just a hyphen, as in "Sub-community".
            is_group = self._is_odk or (" " not in header and ("_" in name or self._groups[group] > 1))
            if mark[0] == "/" or is_group:
                yield fold(name)
        if header_currency(header) and (match := _IN_BRACKETS.fullmatch(header)):
            yield fold(match[1])

    def find(self, *names: str) -> str | None:
        """The header for the first of `names` that is there, perhaps within a group. It counts as used."""
        header = self.table.find(*names)
        if header is None:
            found = [header for name in names for header in self._by_name.get(fold(name), ())]
            found = [header for header in dict.fromkeys(found) if not self.question_of(header)]
            if len(found) > 1:
                fix = "Name the right one in a mapping file."
                self.table.refuse(
                    f"Both this column and {found[1]} could be {names[0]}", fix, column=found[0]
                )
            header = found[0] if found else None
        if header:
            self.used.add(header)
        return header

    def require(self, name: str, purpose: str) -> str | None:
        """A column that the mapping names. Its absence is a problem."""
        if (header := self.find(name) or self.find(self._by_label.get(fold(name), name))) is None:
            spelled = {header.lower(): header for header in self._all[:200]}
            fix = suggest(name, spelled)
            self.table.refuse(
                f"The mapping takes {purpose} from this column, which is not there", fix, column=name
            )
        return header

    def tick_boxes(self, *questions: str) -> dict[str, str]:
        """The `question/answer` columns of a several-answer question, each with its answer."""
        return dict(pair for question in questions for pair in self._by_question.get(fold(question), ()))

    def question_of(self, header: str) -> str | None:
        """The list that a column such as `appliances/lights` ticks. None for a question in a group."""
        questions = [header[: slash.start()] for slash in re.finditer("/", header)]
        for question in questions:
            if question in self.table.cells.columns and self._is_binary(header):
                return question
        if not questions or fold(header.rpartition("/")[2]) in ("bank_account", "owns_building"):
            return None
        for question in reversed(questions):
            boxes = self.tick_boxes(question)
            if len(boxes) > 1:
                return question if self._are_boxes(boxes) else None
        return None

    def _are_boxes(self, boxes: dict[str, str]) -> bool:
        """A group's own questions may look like ticks too, but then they have our names."""
        ours = sum(fold(label) in COLUMNS and fold(label) != "lights" for label in boxes.values())
        ticks = [
            header for header, label in boxes.items() if not mentions(label, "other|specif|autre|precis")
        ]
        return not ours and all(map(self._is_binary, ticks))

    def _is_binary(self, header: str) -> bool:
        if header not in self._binary:
            texts = distinct_texts(self.table, header)
            label = fold(header.rpartition("/")[2])
            # A box may hold its own code or label, and then nothing else but 0.
            marks = {fold(text) for text in texts if text != "0"}
            is_marked = len(marks) == 1 and (
                marks == {label} or bool((self.table.cells[header].isin(["", "0"])).any())
            )
            self._binary[header] = not texts or are_flags(texts) or is_marked
        return self._binary[header]

    def ignored(self) -> tuple[str, ...]:
        """The columns that were not read, but for an export's own bookkeeping."""
        unused = (header for header in self._all if header not in self.used)
        return tuple(
            header for header in unused if not (self.is_export and _EXPORT_OWN.fullmatch(header.lower()))
        )
