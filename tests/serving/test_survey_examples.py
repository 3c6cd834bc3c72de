import csv
import io

import numpy as np
import pytest
from pyxform.xls2xform import convert

from data_contracts.project import read_project
from data_contracts.source import Source
from data_contracts.survey import survey_from_records
from data_contracts.survey.columns import COLUMNS
from data_contracts.tables import read_table
from serving.examples import form, village
from tests.data_contracts.survey.samples import read, records
from tests.data_contracts.tables.files import csv_text


def test_the_village_is_labelled_synthetic_and_has_no_faults(cli, tmp_path):
    cli("example", "village", tmp_path)
    report = cli("check", tmp_path / "survey.csv", "--json").json
    names = {size["community"] for size in report["communities"]}
    assert len(names) == 6
    assert all("synthetic" in name for name in names)
    assert (report["synthetic"], report["findings"]) == (True, [])
    project = read_project(tmp_path / "project.toml")
    assert project.synthetic
    assert project.sites.keys() <= names


def test_the_village_follows_the_published_frequencies():
    """Within about three standard errors of 2,000 draws."""
    surveys = [village.village_survey(seed) for seed in range(4)]
    assert village.village_survey(1) == surveys[1] != surveys[2]
    rows = survey_from_records([row for survey in surveys for row in survey]).customers
    # Williams (2017), Table 5-3.
    assert rows["customer_type"].map(lambda types: "home" in types).mean() == pytest.approx(
        209 / 269, abs=0.03
    )
    assert (rows["building_type"] == "brick").mean() == pytest.approx(96 / 269, abs=0.035)
    # Reiner Lemoine Institut (2019): Jahada's mix in Table 2, over the centres in Table A.1 and Table 7.
    town, mix = rows[rows["community"].str.startswith("Market")], np.array([0.24, 0.35, 0.41])
    assert town["appliances_owned"].map(len).mean() == pytest.approx(mix @ [1.67, 3.39, 5.67], abs=0.25)
    assert town["bank_account"].mean() == pytest.approx(mix @ [0.48, 0.58, 0.76], abs=0.065)
    assert town["monthly_expenditure"].median() * 12 * 12 * 0.05 == pytest.approx(
        mix @ [648, 732, 864], rel=0.06
    )


@pytest.mark.parametrize(
    ("file", "mapping", "rows", "communities"),
    [
        ("households_connected.csv", "mapping.toml", 1254, 13),
        ("households_before_connection.csv", "mapping-before-connection.toml", 236, 11),
    ],
)
def test_the_renewvia_mappings(cli, tmp_path, real_data, file, mapping, rows, communities):
    cli("example", "renewvia", tmp_path)
    path, project = real_data / "renewvia-kenya" / file, tmp_path / "project.toml"
    report = cli("check", path, "--mapping", tmp_path / mapping, "--project", project, "--json").json
    assert (report["rows"], len(report["communities"])) == (rows, communities)
    assert {size["community"] for size in report["communities"]} <= read_project(project).sites.keys()
    assert {finding["kind"] for finding in report["findings"]} >= {"impossible_budgets"}
    assert "unknown_appliances" not in {finding["kind"] for finding in report["findings"]}
    with path.open(encoding="utf-8") as stream:
        monthly_kwh = sum(float(row.get("avg_mon_consumption_period", 0)) for row in csv.DictReader(stream))
    daily_kwh = sum(customer["kwh_per_day"] or 0 for customer in report["customers"])
    assert daily_kwh * 365.25 == pytest.approx(monthly_kwh * 12)


def test_the_form_passes_pyxform():
    result = convert(io.BytesIO(form.files()["form.xlsx"]), validate=False)  # True would need Java.
    assert result.warnings == []
    assert 'nodeset="/data/appliances_owned"' in result.xform


def form_sheet(name):
    return read_table(Source("form", form.files()["form.xlsx"]), sheet=name).cells.to_dict("records")


@pytest.mark.parametrize("wording", ["name", "label"])
@pytest.mark.parametrize("ticks", [False, True])
def test_an_export_of_the_form_needs_no_mapping(wording, ticks):
    """Every choice of every question is given in some row, under Kobo's names or its labels."""
    questions, choices, export, expected = form_sheet("survey"), form_sheet("choices"), [], []
    for turn in range(32):
        given, meant = {}, {}
        for question in questions:
            kind, _, list_name = question["type"].partition(" ")
            name, header = question["name"], question[wording]
            options = [choice for choice in choices if choice["list_name"] == list_name]
            if kind == "select_one":
                given[header], meant[name] = (options[turn % len(options)][key] for key in (wording, "name"))
            elif kind == "select_multiple":
                some = [option for option in options if option["name"] != "none"]
                picked = [some[(turn + step) % len(some)] for step in (0, 1)]
                given[header] = " ".join(option[wording] for option in picked)
                given |= {f"{header}/{option[wording]}": int(option in picked) for option in options if ticks}
                meant[name] = ";".join(
                    option["name"] + ":2" * (name == "appliances_owned") for option in picked
                )
            elif question["relevant"]:
                appliance = question["relevant"].split("'")[1]
                given[header] = 2 if f"{appliance}:2" in meant["appliances_owned"].split(";") else ""
            elif kind == "geopoint":
                given[header], meant["latitude"], meant["longitude"] = "-1.5 36.25 0 5", -1.5, 36.25
            else:
                given[header] = meant[name] = "KES" if kind == "text" else turn + 1
        code = next(question[wording] for question in questions if question["name"] == "customer_id")
        given[code] = meant["customer_id"] = f"C{turn}"
        export.append(given | {"_index": turn + 1})
        expected.append(meant)
    text = csv_text([export[0], *(row.values() for row in export)], delimiter=";")
    assert records(text) == records(csv_text([expected[0], *(row.values() for row in expected)]))
    assert read(text).ignored_columns == ()
    assert read(text).warnings == ()


def test_the_template_has_every_column():
    assert form.files()["template.csv"].decode().strip().split(",") == list(COLUMNS)
