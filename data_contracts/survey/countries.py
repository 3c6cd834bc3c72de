"""The currency of each country where mini-grids are surveyed (ISO 4217)."""

from data_contracts.tables import fold

# Names in English, French, Portuguese and Spanish, and ISO 3166 codes. Countries that commonly price
# in dollars too, such as Liberia, Somalia, Zimbabwe and the DR Congo, are left for the user to settle.
_NAMES = {
    "KES": "kenya kenia quenia ke ken",
    "TZS": "tanzania tanzanie tz tza",
    "UGX": "uganda ouganda ug uga",
    "RWF": "rwanda ruanda rw rwa",
    "BIF": "burundi bi bdi",
    "ETB": "ethiopia ethiopie etiopia et eth",
    "SSP": "south_sudan soudan_du_sud ss ssd",
    "SDG": "sudan soudan sd sdn",
    "NGN": "nigeria ng nga",
    "GHS": "ghana gana gh gha",
    "XOF": "benin bj ben burkina_faso burkina bf bfa cote_divoire ivory_coast ci civ guinea_bissau "
    "guine_bissau "
    "guinee_bissau gw gnb mali ml mli niger ne ner senegal sn sen togo tg tgo",
    "XAF": "cameroon cameroun cm cmr chad tchad td tcd gabon ga gab central_african_republic centrafrique "
    "cf caf",
    "GNF": "guinea guinee gn gin",
    "GMD": "gambia the_gambia gambie gm gmb",
    "ZMW": "zambia zambie zm zmb",
    "MWK": "malawi mw mwi",
    "MZN": "mozambique mocambique mz moz",
    "AOA": "angola ao ago",
    "ZAR": "south_africa za zaf",
    "LSL": "lesotho ls lso",
    "NAD": "namibia nam",
    "BWP": "botswana bw bwa",
    "MGA": "madagascar mg mdg",
    "NPR": "nepal np npl",
    "INR": "india inde in ind",
    "PKR": "pakistan pk pak",
    "BDT": "bangladesh bd bgd",
    "MMK": "myanmar mm mmr",
    "IDR": "indonesia id idn",
    "PHP": "philippines ph phl",
    "PGK": "papua_new_guinea pg png",
    "HTG": "haiti ht hti",
    "BRL": "brazil brasil br bra",
    "COP": "colombia co col",
    "PEN": "peru pe per",
    "BOB": "bolivia bo bol",
    "GTQ": "guatemala gt gtm",
    "HNL": "honduras hn hnd",
    "MXN": "mexico mx mex",
}
_CURRENCIES = {name: code for code, names in _NAMES.items() for name in names.split()}
COUNTRY_HEADERS = ("country", "country_name", "country_code", "pays", "pais", "nchi", "nation")


def country_currency(name: str) -> str | None:
    """The ISO code of a country's currency, or None if we do not know it."""
    return _CURRENCIES.get(fold(name))
