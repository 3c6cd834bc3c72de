"""Other words for our answers, folded. Only sure ones belong here: a mapping holds the judgement calls."""

from functools import cache

from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.questionnaire import answer_label
from data_contracts.tables import fold

NONE = "none"

_COMMON = {
    NONE: "nothing no nil 0 none_of_these none_of_the_above aucun aucune rien nenhum nada ninguno hakuna",
    "other": "others autre autres outro otro nyingine",
}
_APPLIANCES = {
    "lights": "light lighting bulb light_bulb lightbulb lamp led led_bulb ampoule lampe lampada bombilla taa",
    "security_light": "outdoor_light outside_light",
    "phone_charger": "phone mobile mobile_phone cell_phone cellphone smartphone charger phone_charging "
    "cell_phone_charger mobile_charger mobile_phone_charger telephone chargeur celular telemovel simu",
    "radio": "redio",
    "tv": "television tv_set tele televiseur televisao televisor runinga televisheni",
    "dvd_player": "dvd cd_player cd_dvd_player",
    "sound_system": "speaker stereo hifi hi_fi woofer subwoofer music_system",
    "fan": "ceiling_fan table_fan ventilateur ventilador ventoinha feni",
    "fridge": "refrigerator frigo refrigerateur geladeira frigorifico nevera refrigerador friji jokofu",
    "freezer": "deep_freezer chest_freezer congelateur congelador",
    "computer": "laptop desktop pc ordinateur computador computadora ordenador kompyuta",
    "printer": "photocopier imprimante impressora impresora",
    "cooker": "rice_cooker electric_cooker pressure_cooker stovetop hotplate hot_plate electric_stove",
    "kettle": "electric_kettle bouilloire",
    "iron": "electric_iron clothes_iron fer_a_repasser plancha pasi",
    "hair_clippers": "clippers hair_clipper tondeuse",
    "hair_dryer": "hairdryer",
    "sewing_machine": "machine_a_coudre cherehani",
    "water_pump": "pump pompe bomba pampu",
    "mill": "grain_mill maize_mill posho_mill moulin moinho molino",
    "welder": "welding_machine",
    "steriliser": "sterilizer autoclave",
}
_SYNONYMS = {
    "customer_type": {
        "home": "household house residential residence domestic menage maison casa hogar nyumba kaya",
        "shop": "store kiosk retail boutique loja tienda duka",
        "restaurant": "cafe eatery restaurante mgahawa",
        "bar": "pub",
        "guest_house": "guesthouse lodge",
        "salon": "hair_salon barber barbershop barber_shop kinyozi",
        "mill": "milling moulin",
        "workshop": "atelier",
        "school": "ecole escola escuela shule",
        "clinic": "dispensary health_centre health_center health_post centre_de_sante zahanati",
        "worship": "church mosque temple eglise mosquee igreja iglesia kanisa msikiti",
        "office": "bureau ofisi",
    },
    "education": {
        NONE: "no_schooling no_education no_formal_education",
        "primary": "primary_school primary_education elementary primaire primario primaria msingi",
        "secondary": "secondary_school secondary_education high_school secondaire secundario "
        "secundaria sekondari",
        "graduate": "university tertiary degree higher_education universite superieur superior chuo_kikuu",
    },
    "building_type": {
        "concrete": "cement well_built_concrete beton",
        "brick": "bricks burnt_brick brique tijolo ladrillo matofali",
        "mudbrick": "mud_brick mud_bricks adobe banco",
        "sticks_and_mud": "mud_and_sticks wattle_and_daub",
        "wood": "timber wooden bois madeira madera mbao",
        "iron_sheets": "iron_sheet corrugated_iron metal_sheets tole mabati",
    },
    "energy_sources": {
        "kerosene": "kerosene_lamp paraffin petrole querosene queroseno mafuta_ya_taa",
        "candles": "candle bougie bougies vela velas mishumaa",
        "solar_lantern": "solar_lamp lampe_solaire",
        "generator": "genset diesel_generator petrol_generator groupe_electrogene gerador generador jenereta",
        "minigrid": "microgrid micro_grid",
        "grid": "main_grid",
    },
    "tariff_plan": {"flat": "flat_rate", "bundled": "bundle", "time_of_use": "tou"},
}


@cache
def vocabulary(column: str) -> dict[str, str]:
    """Every folded spelling that is understood in a column, and the answer that it stands for."""
    choices = COLUMNS[column].choices
    is_appliances = COLUMNS[column].kind is Kind.APPLIANCES
    synonyms = _APPLIANCES if is_appliances else _SYNONYMS[column]
    words: dict[str, str] = {}
    for answer in (*choices, NONE) if is_appliances else choices:
        spellings = f"{synonyms.get(answer, '')} {_COMMON.get(answer, '')}".split()
        # In a single choice a digit is a code, which only a mapping can explain.
        spellings = [word for word in spellings if is_appliances or word != "0"]
        words |= dict.fromkeys([answer, fold(answer_label(answer)), *spellings], answer)
    plurals = {f"{word}s": answer for word, answer in words.items() if answer != NONE}
    return plurals | words
