"""Nine municipalities of Nepal, from Reiner Lemoine Institut (2019), Tables 2, 5, 6 and 7."""

from data_contracts.tables.writing import Cell, csv_bytes

_COST_USD = (440, 715, 1280)
_WH_PER_DAY = (270, 650, 1250)
# Households in a hundred (as printed, so two rows do not sum to 100), and ability to pay in USD.
_MUNICIPALITIES = {
    "Jahada": ((24, 35, 41), (648, 732, 864)),
    "Miklajung": ((35, 55, 10), (672, 852, 864)),
    "Kedarseu": ((52, 46, 3), (576, 696, 912)),
    "Dogadaker": ((33, 53, 14), (372, 432, 660)),
    "Chure": ((61, 34, 4), (468, 576, 756)),
    "Baddikedar": ((41, 55, 4), (492, 552, 648)),
    "Badimalika": ((59, 36, 5), (744, 768, 900)),
    "Shuklaphanta": ((25, 42, 33), (468, 564, 684)),
    "Bithadchir": ((47, 47, 6), (468, 588, 600)),
}


def files() -> dict[str, bytes]:
    rows: list[list[Cell]] = [
        ["community", "group", "customers", "ability_to_pay_usd", "cost_usd", "wh_per_day"]
    ]
    for name, (customers, ability_usd) in _MUNICIPALITIES.items():
        for group, values in enumerate(
            zip(customers, ability_usd, _COST_USD, _WH_PER_DAY, strict=True), start=1
        ):
            rows.append([name, group, *values])
    return {"groups.csv": csv_bytes(rows)}
