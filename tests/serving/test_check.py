import pytest

from data_contracts.project import Project
from serving.usecases.checking import open_survey, survey_quality
from tests.data_contracts.survey.samples import CLEAN, TYPED, read
from tests.data_contracts.tables.files import text_file


def findings(text, kind, **options):
    return [finding for finding in survey_quality(read(text, **options)).findings if finding.kind == kind]


def test_duplicates_within_a_community():
    (found,) = findings("customer_id,community\n1,A\n2,A\n1,B\n1,A\n", "duplicates")
    assert found.rows == [2, 5]
    assert "community totals" in found.weakens


def test_a_row_entered_twice_under_two_codes():
    (found,) = findings(CLEAN + CLEAN.splitlines()[1].replace("007", "008"), "duplicates")
    assert found.rows == [2, 5]


def test_near_identical_names():
    names = ["Kalobeyei"] * 2 + [
        "Kalobeyi",
        "São João",
        "Sao-Joao",
        "Turkana 1",
        "Turkana 2",
        "Ward A",
        "Ward B",
    ]
    found = findings("lights,community\n" + "".join(f"1,{name}\n" for name in names), "similar_communities")
    assert {finding.community for finding in found} == {"Kalobeyi", "São João"}


def test_missing_answers_name_what_they_weaken():
    found = {finding.column: finding for finding in findings(CLEAN, "missing_answers")}
    assert (found["monthly_income"].rows, found["monthly_income"].weakens) == ([4], ["ability to pay"])
    assert found["education"].weakens == ["wealth groups"]
    assert "latitude" not in found


@pytest.mark.parametrize(
    ("column", "usual", "odd"),
    [
        ("household_size", 5, 55),
        ("kwh_per_day", 0.3, 300),
        ("monthly_airtime_spend", 5, 999),
        ("appliances_owned", "tv:2", "tv:200"),
        ("latitude", 1.5, 15),
    ],
)
def test_implausible_values(column, usual, odd):
    (found,) = findings(f"community,{column}\nA,{usual}\nA,{usual}\nA,{odd}\n", "implausible_values")
    assert (found.column, found.rows) == (column, [4])


def test_shillings_read_as_dollars_reach_every_commands_warnings():
    survey = open_survey(text_file("community,monthly_income\nA,9000\nA,15000\n"), None, Project())
    assert "not in dollars" in survey.warnings[0]


def test_impossible_budgets_are_counted_by_community():
    text = "community,currency,monthly_income\nA,KES,0\nA,KES,10\nA,KES,6000\nB,KES,6000\nB,KES,\n"
    (found,) = findings(text, "impossible_budgets", units_per_usd={"KES": 120})
    assert (found.community, found.rows) == ("A", [2, 3])
    assert "2 of 3" in found.message
    assert len(findings(text, "no_exchange_rate")) == 1


def test_unknown_appliances_and_ignored_columns():
    text = "appliances_owned,Name,Village\ntv,x,A\nfrige;radio,y,A\n"
    (found,) = findings(text, "unknown_appliances")
    assert found.rows == [3]
    assert "frige: perhaps fridge" in found.message
    report = survey_quality(read(text))
    assert (report.ignored_columns, report.needs_mapping) == (["Name", "Village"], True)
    assert not survey_quality(read(CLEAN)).needs_mapping


@pytest.fixture
def saved(tmp_path):
    def save(text, name="survey.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_json_gives_customers_as_read(cli, saved):
    result = cli("check", saved(CLEAN), "--mapping", saved('currency = "XOF"', "m.toml"), "--json").json
    first, _, last = result["customers"]
    assert (first["customer_id"], first["monthly_income"], first["currency"]) == ("007", 1200.5, "XOF")
    assert last["monthly_income"] is None
    assert any("XOF" in warning for warning in result["warnings"])


def test_other_column_names_lead_to_a_draft_that_works(cli, saved, tmp_path):
    survey, mapping = saved(TYPED), tmp_path / "mapping.toml"
    first = cli("check", survey)
    assert first.code == 2
    assert "--suggest-mapping" in first.err
    assert cli("check", survey, "--suggest-mapping", "--out", mapping).code == 0
    assert cli("check", survey, "--suggest-mapping").out == mapping.read_text(encoding="utf-8")
    assert cli("check", survey, "--mapping", mapping, "--json").json["customers"][2]["community"] == "Bondeni"
    mapping.write_text("# edited")
    assert cli("check", survey, "--suggest-mapping", "--out", mapping).code == 2
    assert mapping.read_text() == "# edited"


def test_bad_input_exits_2_and_can_be_skipped(cli, saved, tmp_path):
    survey = saved("community,lights\nA,1\nA,lots\n")
    run = cli("check", survey)
    assert (run.code, run.out) == (2, "")
    assert "survey.csv, row 3, column lights" in run.err
    assert cli("check", survey, "--skip-bad-rows", "--json").json["skipped_rows"] == [3]
    assert cli("check", tmp_path / "absent.csv").code == 2


def test_names_cannot_style_the_terminal(cli, saved):
    run = cli("check", saved("community,lights,[/b]\n[red]A[/red]\x1b[2J,1,x\n"))
    assert "[red]A[/red]" in run.out
    assert "\x1b" not in run.out + run.err


FIELD = """\
Name,community,appliances_owned,monthly_income,kwh_per_day,currency
Secret,Mto,"3 bulbs, Television",1200,0.1,KES
Secret,Mto,bulbs:5;Egg incubator,2400,0.3,KES
Secret,Juu,none,don't know,0.5,KES
Secret,Juu,,don't know,,KES
"""


def test_check_shows_what_it_understood(cli, saved):
    arguments = ("check", saved(FIELD), "--project", saved("units_per_usd.KES = 120", "p.toml"))
    understood = cli(*arguments, "--json").json["understood"]
    assert [tuple(one.values()) for one in understood["communities"]] == [
        ("Juu", 2, 2, None, None, 0.5), ("Mto", 2, 2, 15, None, pytest.approx(0.2)),
    ]  # fmt: skip
    assert understood["appliances"][0] == {
        "column": "appliances_owned", "appliance": "lights", "rows": 2, "share": 2 / 3, "median_count": 4,
    }  # fmt: skip
    assert [(one["median"], one["median_usd"]) for one in understood["medians"]] == [(1800, 15), (0.3, None)]
    cell = {"column": "appliances_owned", "typed": "3 bulbs, Television", "read": {"lights": 3, "tv": None}}
    assert cell in understood["examples"][0]["cells"]
    assert [(one["answer"], one["rows"], one["read_as"]) for one in understood["unmatched"]] == [
        ("don't know", 2, "no answer"), ("egg_incubator", 1, "kept by name"),
    ]  # fmt: skip
    shown = " ".join(cli(*arguments).out.split())
    assert "3 bulbs, Television 3 lights, tv" in shown
    assert "lights 2 67% 4" in shown
    assert "Secret" not in shown + str(understood)


def test_check_shows_impossible_units_and_the_other_commands_stop_at_them(cli, saved):
    survey = saved("community,monthly_income\n" + "Mto,6000\n" * 3)
    (question,) = cli("check", survey, "--json").json["understood"]["questions"]
    assert question["message"].startswith("Which currency is this?")
    for command in (["rank"], ["predict"], ["train", "--name", "m"]):
        run = cli(*command, survey)
        assert (run.code, question["fix"] in run.err) == (2, True)


def test_python_gives_the_warnings_of_the_command():
    text = "customer_id,Village,household_size\n1,Mto,55\n1,Mto,3\n2,Mto,3\n3,Mto,3\n"
    warnings = read(text).warnings
    assert warnings == open_survey(text_file(text), None, Project()).warnings
    assert [warning.split()[1] for warning in warnings] == ["ignored", "customer_id", "is"]
