"""The ways to mend an input that differ by where the user is: a file or a flag, or else a page's box."""

from enum import StrEnum


class Remedy(StrEnum):
    """A warning or a fix ends with one of these. Results store it as text, so it is known by its value."""

    SET_TARIFF = "Set tariff_usd_per_kwh, or give one for each community."
    SET_METERED_TARIFF = "If it was at another price, give that as demand.forecast_tariff_usd_per_kwh."
    GIVE_SIZE = "If they are a sample, give its size with --communities or community_customers."
    GIVE_SIZES = "If they are samples, give the sizes in community_customers, or with --communities."
    SET_LATITUDE = "Set it in [site]."
    SET_PLACE = "Set latitude, and longitude too if you can, in [site]."
    CHECK_SUNSHINE = "Check insolation_kwh_per_m2_day."
    SET_RATE = "The project file needs its rate under [units_per_usd]."
    SET_RATES = "The project file needs each currency's rate under [units_per_usd]."
    SET_PERIOD = 'If not, add a line such as per = "week".'
    FILL_ANSWERS = 'Answers set to "" were not understood, and count as no answer until you fill them in.'
    SET_METER_UNIT = "Name it in the header, as in energy (Wh), or give the unit (--unit): Wh, kWh, W or kW."
    MAP_USEFUL_COLUMNS = "Draft a mapping with check --suggest-mapping."
    MAP_COLUMNS = (
        "Draft a mapping with: surveyload check FILE --suggest-mapping --out mapping.toml. "
        "Look it over, then add --mapping mapping.toml to your command."
    )
    MAP_ANSWER = "Or explain it in a mapping, which check --suggest-mapping can draft."


def split_remedy(text: str) -> tuple[str, Remedy | None]:
    """What a text says before its remedy, and that remedy, if it has one."""
    remedy = next((remedy for remedy in Remedy if text.endswith(remedy)), None)
    return text.removesuffix(remedy or ""), remedy
