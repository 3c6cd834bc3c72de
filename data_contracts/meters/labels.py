"""What a column's header says it measures, in English, French, Portuguese or Spanish."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from data_contracts.meters.model import UNITS, MeterUnit
from data_contracts.tables import fold


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


TIME_HEADERS = ("timestamp", "datetime", "date_time", "time_stamp", "date", "time", "start", "start_time")
CUSTOMER_HEADERS = (
    "customer_id", "customer", "meter_id", "meter", "meter_number", "meter_serial", "serial", "account",
    "account_id", "household", "household_id", "meter_no", "serial_number", "customer_code", "customer_name",
    "client", "compteur", "feeder", "id",
)  # fmt: skip
TIME_WORDS = _set("timestamp time date datetime horodatage fecha")
CALENDAR_WORDS = _set(
    "year month week day weekday hour hours hr minute minutes second seconds index step row record heure hora"
)
LOAD_WORDS = _set(
    "load loads demand consumption consumed consumers used usage use served sold delivered demande "
    "consommation consumo demanda"
)
QUANTITY_WORDS = _set("power energy puissance energie potencia energia value reading readings")
VERSION_WORDS = _set(
    "forecast predicted estimated simulated modelled modeled scenario baseline raw corrected"
)
_PLAIN_WORDS = _set(
    "active real true ac avg average mean inst instantaneous current electrical import in of de"
)
_REGISTER_WORDS = _set("cumulative register odometer counter lifetime cumul")
_TOTAL_WORDS = _set("total totale tot sum somme grand overall aggregate combined all 3ph σ")
_PHASE = re.compile(r"(?:^|_)(?:l[123]|p[123]|(?:phase|ph|fase)_?[123abcrybst])(?=_|$)")
_EXTREME_WORDS = _set("max maximum min minimum std stdev")
_WHOLE_WORDS = _set(
    "village site plant main mains system minigrid microgrid mini micro grid community bus busbar"
)
# These may also stand in the name of a load, as in "Current load (kW)", so its unit outweighs them.
_OTHER_QUANTITIES = _set(
    "voltage volt volts voltaje tension tensao current amp amps ampere amperes courant corriente corrente "
    "frequency freq frequence frecuencia hz va var pf factor cos thd ah temperature temp status state "
    "latitude longitude runtime uptime hours tariff"
)
_OTHER_WORDS = _set(
    "kva kvah kvar kvarh varh reactive apparent soc irradiance irradiation ghi insolation kwp fuel "
    "litres liters cost price usd credit balance revenue payment purchased remaining limit setpoint "
    "rated capacity installed"
)
_OTHER_UNIT = re.compile(r"(?i)[(\[]\s*(k?v|m?a|[va] ?[ad]c|%|[°º]\s?[cf]|c|h|s|l|m/s)\s*[)\]]|%$")
_ELECTRICAL_SYMBOL = re.compile(r"[vuifqs]_?(l?[123]n?|[abc]n?|ab|bc|ca|rms|ac|dc|avg|batt?)?|\w+_[va]")
_UNUSED_WORDS = _set(
    "dump dumped curtailed curtailment excess loss losses unmet unserved shortage aux auxiliary"
)
_SUPPLY_WORDS = _set(
    "pv solar solaire photovoltaic generation generated gen genset generator generateur generador groupe "
    "diesel dg battery batt bat batterie bateria bess storage charging discharge discharging decharge "
    "wind hydro turbine export exported production produced produite generacion geracao yield mppt "
    "rectifier charger renewable"
)
_MAYBE_SUPPLY_WORDS = _set("grid inverter inv onduleur supply supplied output input")
_PREMISES = _set("shop kiosk mill pump house home homes school clinic lights business customer customers")

_GLUED_SUPPLY = re.compile(
    rf"[pe]?({'|'.join(sorted(_SUPPLY_WORDS | _MAYBE_SUPPLY_WORDS))})(?:power|energy|out|output|\d{{0,2}})"
)
# An interval is no minimum, and a customer's code may start like "generator" or "battery".
_MISLEADING = re.compile(r"(?i)\d+[ _-]?min\b|\b(gen|dg|batt?)[ _-]?\d{3,}\b")
_SYMBOL = re.compile(r"(?:k|(?<![A-Z])[KM])(?:W(?:h|H(?![A-Z]))?|VA[rR]?h?)(?![a-z\d]|[A-Z]{2})")
_SPELLED = re.compile(r"(?<![a-z])(?:(k)ilo_?|(m)ega_?)?watts?(?:_?(h)(?:ours?|rs?|eures?))?(?![a-z])")
_UNIT_ENDING = re.compile(r"(?i)\s*[(\[（［]\s*([km]?wh?)\s*[)\]）］]$|[\s_]([km]?wh|[km]w)$")


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Folded, with camelCase taken apart and a unit in one word: "kilowattHours" gives ("kwh",)."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _SYMBOL.sub(lambda unit: f" {unit[0].lower()} ", text))
    name = _SPELLED.sub(lambda unit: f"{unit[1] or unit[2] or ''}w{unit[3] or ''}", fold(spaced))
    name = re.sub(r"(?<![a-z\d])k_(wh?)(?![a-z\d])", r"k\1", name)
    return tuple(re.sub(r"(?<![a-z])([km]?w)_hr?s?(?![a-z\d])", r"\1h", name).split("_"))


def unit_in(texts: Iterable[str]) -> MeterUnit | None:
    """The one unit of power or energy that these texts name."""
    units = {UNITS[word] for text in texts for word in words(text) if word in UNITS}
    return units.pop() if len(units) == 1 else None


def says_register(text: str) -> bool:
    return not _REGISTER_WORDS.isdisjoint(words(text))


def without_unit(header: str) -> str:
    return _UNIT_ENDING.sub("", header) or header


@dataclass(frozen=True)
class Label:
    header: str
    unit: MeterUnit | None
    unusable: str | None
    """Why it is not what customers used, to follow "since"."""
    is_supply: bool
    """Whether it is unusable only by its name, which the user may overrule."""
    subject: tuple[str, ...]
    """Its words, less those for the quantity: none for "Load (kW)", and ("mill",) for a mill's."""
    is_total: bool
    is_phase: bool
    is_extreme: bool

    @property
    def family(self) -> str:
        """The same for names of one series, such as HH1 and HH2, or A and B."""
        return re.sub(r"\d+|(?<![a-z])[a-z](?![a-z\d])", "#", fold(without_unit(self.header)))

    @property
    def is_symbol(self) -> bool:
        """Such as V1 or I_rms, which in a sheet of customers would be a name."""
        return not self.unit and bool(_ELECTRICAL_SYMBOL.fullmatch(fold(self.header)))

    @property
    def may_be_whole(self) -> bool:
        """Whether it names no part of the load, as "Demand" and "Main meter" do not."""
        return self.subject != ("meter",) and set(self.subject) <= _WHOLE_WORDS | {"meter"}

    @property
    def names_load(self) -> bool:
        parts = words(self.header)
        return not (LOAD_WORDS | QUANTITY_WORDS).isdisjoint(parts) or (parts[0] == "p" and not self.subject)


def label_of(header: str) -> Label:
    parts = set(words(_MISLEADING.sub("", header)))
    parts |= {glued[1] for word in parts if (glued := _GLUED_SUPPLY.fullmatch(word))}  # As in Ppv and Gen2.
    unit = unit_in([header[len(without_unit(header)) :]]) or unit_in([header])
    is_initial = re.search(r"\S+ W\b", header) and not re.search(r"[(\[（［]\s*W", header)  # As in "Block W".
    if (
        unit == "W"
        and is_initial
        and not parts & (LOAD_WORDS | QUANTITY_WORDS | _SUPPLY_WORDS | _TOTAL_WORDS)
    ):
        unit = None
    is_load, unusable = bool(parts & LOAD_WORDS), None
    # In French, "charge" is the load; in English, the battery's.
    is_charging = "charge" in parts and bool(parts & {"power", "energy", "controller"})
    is_supply = bool(parts & _UNUSED_WORDS) or (
        not parts & _PREMISES
        and bool(is_charging or parts & _SUPPLY_WORDS or (parts & _MAYBE_SUPPLY_WORDS and not is_load))
    )
    is_other = (bool(parts) and parts <= CALENDAR_WORDS) or parts & (TIME_WORDS | _OTHER_QUANTITIES)
    is_price = "tariff" in parts and re.search(r"(?i)(/|per[ _])kwh", header)
    is_per_area = re.search(r"(?i)(/|per[ _]|wh?[ _])\s*m\^?[2²]", header)  # Alone, m2 is a meter's name.
    if (
        parts & _OTHER_WORDS
        or is_price
        or is_per_area
        or (not unit and (is_other or _OTHER_UNIT.search(header)))
    ):
        unusable, is_supply = "it is not power or energy", False
    elif is_supply:
        unusable = "it is named as generation, storage or loss, and not as what customers used"
    name = "_".join(words(header))
    generic = (
        LOAD_WORDS | QUANTITY_WORDS | _PLAIN_WORDS | _REGISTER_WORDS | _TOTAL_WORDS | {"charge", "p", ""}
    )
    return Label(
        header,
        unit,
        unusable,
        is_supply,
        subject=tuple(word for word in words(header) if word not in generic and word != str(unit).lower()),
        is_total=bool(parts & _TOTAL_WORDS),
        is_phase=bool(_PHASE.search(name)),
        is_extreme=bool(parts & _EXTREME_WORDS) or ("peak" in parts and "h" not in (unit or "h")),
    )


def labels_of(headers: list[str]) -> list[Label]:
    """Among columns lettered A, B and so on, P and W are two more names, and not power and watts."""
    labels = list(map(label_of, headers))
    names = [fold(without_unit(header)) for header in headers]
    if not {"a", "b"} <= set(names):
        return labels
    return [
        replace(one, subject=(name,), unit=None if fold(one.header) == name else one.unit)
        if len(name) == 1
        else one
        for name, one in zip(names, labels, strict=True)
    ]
