"""One known, synthetic survey written in many shapes. Each reads the same, or is refused with its cause."""

import json
import random
from functools import partial

import pandas as pd
import pytest

from data_contracts.errors import InputError
from data_contracts.source import Source
from data_contracts.survey.drafting.draft import draft_mapping
from tests.data_contracts.survey.samples import records
from tests.data_contracts.tables.files import text_file, workbook, zipped

APPLIANCES = ("lights", "radio", "tv", "fridge", "sewing_machine")
# The headers that `Form` names, the appliances, and yes and no.
LANGUAGES = {
    "en": ("Household ID|Village|Weekly income (KES)|Appliances owned|Appliance|Quantity|Owned",
           "Bulbs|Radio|Television|Refrigerator|Sewing machine", "Yes|No"),
    "fr": ("Code ménage|Localité|Revenu par semaine (KES)|Appareils possédés|Appareil|Quantité|Possédé",
           "Ampoules|Radio|Téléviseur|Frigo|Machine à coudre", "Oui|Non"),
    "pt": ("Código do agregado|Aldeia|Renda semanal (KES)|Aparelhos que possui|Aparelho|Quantidade|Possui",
           "Lâmpadas|Rádio|Televisão|Geleira|Máquina de costura", "Sim|Não"),
    "es": ("Código del hogar|Comunidad|Ingreso semanal (KES)|Aparatos que tiene|Aparato|Cantidad|Tiene",
           "Focos|Radio|Televisor|Nevera|Máquina de coser", "Sí|No"),
    "sw": ("Namba ya kaya|Kijiji|Mapato kwa wiki (KES)|Vifaa vya umeme|Kifaa|Idadi|Unamiliki",
           "Taa|Redio|Runinga|Friji|Cherehani", "Ndiyo|Hapana"),
}  # fmt: skip


class Form:
    """The survey, and the words and codes that one shape writes it in."""

    def __init__(self, rng):
        self.rng = rng
        headers, names, flags = (part.split("|") for part in rng.choice(list(LANGUAGES.values())))
        self.id, self.place, self.income, self.owned, self.item, self.count, self.has = headers
        self.names = dict(zip(APPLIANCES, names, strict=True))
        self.yes, self.no = rng.choice([flags, (1, 0), (1, 2)])
        self.homes = [
            {name: rng.randint(1, 4) for name in rng.sample(APPLIANCES, rng.randint(1, 4))} for _ in range(9)
        ]
        self.main = [
            {
                self.id: f"H{n}",
                self.place: ("Mto", "Juu")[n % 2],
                self.income: 700 * (n + 1),
                "Q7 Power is costly": n % 5,
            }
            for n in range(9)
        ]

    def beside(self, cells_of):
        return {"main": [row | cells_of(home) for row, home in zip(self.main, self.homes, strict=True)]}

    def entries(self, home):
        """A roster's rows: of what is owned or of everything, perhaps with their places."""
        return [
            {"No.": place, self.item: self.names[name], self.count: home.get(name, "" if self.flagged else 0)}
            | ({self.has: self.yes if name in home else self.no} if self.flagged else {})
            for place, name in enumerate(APPLIANCES if self.lists_all else home, 1)
        ]


def joined(form):
    joint = form.rng.choice(["; ", ", ", " ", " / ", "|", "_", " - "])
    return form.beside(lambda home: {form.owned: joint.join(form.names[name] for name in home)}), False


def ticks(form):
    def cell(name, home):
        marks = {
            "flag": (form.yes, form.no),
            "label": (form.names[name], ""),
            "code": (APPLIANCES.index(name) + 1, 0),
        }
        return marks[style][name not in home]

    style = form.rng.choice(["flag", "label", "code"])
    return form.beside(
        lambda home: {f"{form.owned}/{form.names[name]}": cell(name, home) for name in APPLIANCES}
    ), False


def a_column_each(form):
    def cells(home):
        return {
            f"{form.has} {form.names[name]}": form.yes if name in home else form.no for name in APPLIANCES
        }

    return form.beside(cells), False


def wide(form):
    def cells(home):
        slots = [*home.items(), *[("", "")] * 4][:4]
        return {
            f"{header} {number}": value
            for number, (name, count) in enumerate(slots, 1)
            for header, value in ((form.item, form.names.get(name, "")), (form.count, count))
        }

    return form.beside(cells), True


def long(form):
    pairs = zip(form.main, form.homes, strict=True)
    return {"main": [row | entry for row, home in pairs for entry in form.entries(home)]}, True


def roster(form, own_key, their_key, value_of=str):
    main = [row | {own_key: row[form.id]} for row in form.main]
    pairs = zip(form.main, form.homes, strict=True)
    kit = [entry | {their_key: value_of(row[form.id])} for row, home in pairs for entry in form.entries(home)]
    return {"kit": kit, "main": main}, True


def modules(form):
    tables, _ = roster(form, form.id, form.id)
    tables["money"] = [
        {form.id: row[form.id], form.income: row.pop(form.income)} for row in tables["main"][::-1]
    ]
    return tables, True


SHAPES = [
    joined, ticks, a_column_each, wide, long, modules,
    partial(roster, own_key="_index", their_key="_parent_index"),
    partial(roster, own_key="KEY", their_key="PARENT_KEY", value_of="{}/rooms[1]".format),
]  # fmt: skip


def saved(tables, rng):
    frames = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    kind = rng.choice(["xlsx", "zip", "zip"] + ["csv", "frame", "json"] * (len(frames) == 1))
    if kind == "xlsx":
        return workbook({name: [list(frame), *frame.to_numpy().tolist()] for name, frame in frames.items()})
    if kind == "frame":
        return frames["main"]
    if kind == "json":
        return Source("s.json", json.dumps({"results": tables["main"]}).encode())
    texts = {
        f"{name}.csv": frame.to_csv(sep=rng.choice(",;\t"), index=False) for name, frame in frames.items()
    }
    return zipped(texts) if kind == "zip" else text_file(texts["main.csv"], rng.choice(["utf-8", "utf-16"]))


def assert_reads_the_same(seed):
    rng = random.Random(seed)
    form = Form(rng)
    form.lists_all = rng.random() < 0.5
    form.flagged = form.lists_all and rng.random() < 0.5
    tables, has_counts = SHAPES[seed % len(SHAPES)](form)
    source = saved(tables, rng)
    expected = [
        {
            "customer_id": f"H{n}", "community": ("Mto", "Juu")[n % 2], "currency": "KES",
            "monthly_income": pytest.approx(100 * (n + 1) * 365.25 / 12),
            "appliances_owned": home if has_counts else dict.fromkeys(home),
        }
        for n, home in enumerate(form.homes)
    ]  # fmt: skip
    assert records(source, draft_mapping(source).toml) == expected
    return source, expected


@pytest.mark.parametrize("seed", range(16))
def test_every_shape_reads_the_same_with_its_draft_and_is_not_misread_without(seed):
    source, expected = assert_reads_the_same(seed)
    try:
        rows = records(source)
    except InputError as error:
        cause = str(error)
        assert "not under our column names" in cause or "Is each row a customer?" in cause
    else:
        assert len(rows) == len(expected)
        for row, truth in zip(rows, expected, strict=True):
            assert row.get("appliances_owned") in (None, truth["appliances_owned"])
