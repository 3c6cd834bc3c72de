from data_contracts.survey import read_survey
from data_contracts.survey.records import survey_records
from tests.data_contracts.tables.files import text_file

CLEAN = """\
customer_id,community,latitude,longitude,education,bank_account,energy_sources,appliances_owned,monthly_income
007,Kédougou,12.5567,-12.1744,primary,yes,kerosene;solar_lantern,lights;phone_charger;tv,1200.5
A2,Kédougou,12.5571,-12.175,none,no,none,none,80
A3,Upper Hill,-0.25,34.5,,,,,
"""
TYPED = """\
HH No.,Name,Village,No. of people,Schooling,Things they have,Wants to buy,Weekly spending (KSh),Income,GPS
1,Anon,Mlimani,5,Primary,"TV, 3 bulbs",fridge,"1,400","Under 5,000",-1.25 36.8 0 5
2,Anon,Mlimani,3,College,Radio,"Telivision, fan",700,"5,000 - 10,000",-1.26 36.8 0 5
3,Anon,Bondeni,4,Never went,none,none,"2,100",10k+,-1.27 36.9 0 5
"""


def read(text, mapping=None, **options):
    source = text_file(text) if isinstance(text, str) else text
    return read_survey(source, mapping and text_file(mapping, name="mapping.toml"), **options)


def records(text, mapping=None, **options):
    """Each customer's known answers."""
    rows = survey_records(read(text, mapping, **options))
    return [{name: value for name, value in row.items() if value is not None} for row in rows]


def values(name, text, mapping=None):
    return [row.get(name) for row in records(text, mapping)]
