"""Other words for our answers, folded. Only sure ones belong here: a mapping holds the judgement calls."""

from functools import cache

from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.questionnaire import answer_label
from data_contracts.tables import fold

NONE = "none"

_COMMON = {
    NONE: "nothing no nil 0 none_of_these none_of_the_above no_appliances no_items noitems aucun aucune rien "
    "nenhum nenhuma nada ninguno ninguna hakuna",
    "other": "others autre autres outro outra otro otra nyingine",
}
# In each entry: English, then French, Portuguese, Spanish and Swahili.
_APPLIANCES = {
    "lights": "light lighting bulb light_bulb lightbulb lamp led led_bulb cfl cfl_bulb interior_light "
    "indoor_light ampoule lampe eclairage lumiere lampada luz luzes iluminacao bombilla bombillo foco "
    "lampara luces iluminacion taa balbu",
    "security_light": "outdoor_light outside_light exterior_light lampe_exterieure luz_exterior taa_ya_nje "
    "taa_za_nje taa_ya_usalama",
    "phone_charger": "phone mobile mobile_phone cell_phone cellphone smartphone smart_phone charger "
    "phone_charging cell_phone_charger mobile_charger mobile_phone_charger telephone telephone_portable "
    "telephones_portables chargeur chargeur_de_telephone celular telemovel telemoveis telefone carregador "
    "carregador_de_celular carregador_de_telemovel telefono movil cargador cargador_de_celular simu "
    "simu_ya_mkononi chaja chaja_ya_simu",
    "tablet": "tablette tableta kishikwambi",
    "radio": "radio_set radio_cassette poste_radio poste_de_radio redio",
    "tv": "television tv_set television_set led_tv black_and_white_tv tele televiseur poste_de_television "
    "poste_tv televisao televisoes televisor runinga luninga televisheni tivi",
    "dvd_player": "dvd vcd cd_player cd_dvd_player video_player lecteur_dvd leitor_de_dvd "
    "reproductor_de_dvd deki",
    "sound_system": "speaker stereo hifi hi_fi woofer subwoofer music_system home_theatre home_theater "
    "chaine_hifi chaine_hi_fi haut_parleur aparelhagem aparelho_de_som equipo_de_sonido parlante altavoz "
    "spika sabufa",
    "fan": "ceiling_fan table_fan ventilateur ventilador ventoinha abanico feni pangaboi",
    "air_cooler": "refroidisseur_dair climatizador",
    "fridge": "refrigerator frigo frigidaire refrigerateur geladeira geleira frigorifico nevera heladera "
    "refrigerador refrigeradora friji jokofu",
    "freezer": "deep_freezer chest_freezer congelateur congelador congeladora arca_congeladora friza",
    "computer": "laptop desktop pc ordinateur ordinateur_portable computador portatil computadora ordenador "
    "kompyuta tarakilishi",
    "printer": "photocopier imprimante photocopieuse impressora impresora fotocopiadora printa",
    "cooker": "rice_cooker electric_cooker pressure_cooker stovetop hotplate hot_plate electric_stove "
    "cuisiniere_electrique plaque_chauffante cuiseur_de_riz fogao_eletrico fogao_electrico cocina_electrica "
    "estufa_electrica olla_arrocera jiko_la_umeme",
    "kettle": "electric_kettle bouilloire chaleira hervidor birika birika_la_umeme",
    "microwave": "microwave_oven micro_ondes four_a_micro_ondes micro_ondas microondas horno_microondas "
    "maikrowevu",
    "blender": "mixer mixeur liquidificador licuadora batidora blenda",
    "iron": "electric_iron clothes_iron iron_box fer fer_a_repasser ferro ferro_de_engomar ferro_de_passar "
    "plancha pasi pasi_ya_umeme",
    "water_heater": "chauffe_eau aquecedor_de_agua termoacumulador calentador_de_agua hita_ya_maji",
    "shaver": "rasoir barbeador maquina_de_barbear afeitadora rasuradora",
    "hair_clippers": "clippers hair_clipper tondeuse maquina_de_cortar_cabelo cortapelos mashine_ya_kunyolea "
    "mashine_ya_kunyoa",
    "hair_dryer": "hairdryer seche_cheveux secador_de_cabelo secador_de_pelo secadora_de_pelo",
    "sewing_machine": "machine_a_coudre maquina_de_costura maquina_de_coser cherehani",
    "water_pump": "pump pompe pompe_a_eau bomba bomba_de_agua pampu pampu_ya_maji",
    "mill": "grain_mill maize_mill posho_mill grinding_mill moulin moinho moageira molino mashine_ya_kusaga",
    "welder": "welding_machine poste_a_souder maquina_de_soldar soldadora mashine_ya_kuchomelea",
    "power_tool": "drill perceuse berbequim furadeira taladro",
    "steriliser": "sterilizer autoclave sterilisateur esterilizador",
}
_ADJECTIVES = (
    "electric electrical electrique eletrico electrico eletrica electrica colour color couleur small big "
    "large flat screen flatscreen lcd plasma smart standing regular ordinary incandescent fluorescent "
    "a an de ya la za"
)
ADJECTIVES = frozenset(_ADJECTIVES.split())
"""Words beside an appliance's name that leave it the same appliance."""
_SIDES = {
    "before": "charcoal gas kerosene paraffin wood firewood manual hand pedal treadle diesel petrol solar "
    "non oil hurricane",
    "after": "charbon gaz petrole manuelle solaire carvao petroleo carbon queroseno mkaa mafuta gesi antenna "
    "aerial decoder stand remote credit sheets sheet",
}
ANOTHER_THING = {word: side for side, words in _SIDES.items() for word in words.split()}
"""Words that make it something that the mini-grid does not run, and on which side of the name they stand."""
_SYNONYMS = {
    "customer_type": {
        "home": "household house residential residence domestic menage maison domicile casa domicilio "
        "residencia hogar vivienda nyumba kaya",
        "shop": "store kiosk retail boutique loja tienda duka",
        "restaurant": "cafe eatery restaurante mgahawa",
        "bar": "pub",
        "guest_house": "guesthouse lodge",
        "salon": "salon_de_coiffure barbearia peluqueria hair_salon barber barbershop barber_shop kinyozi",
        "mill": "milling moulin moagem molino",
        "workshop": "atelier taller karakana",
        "school": "ecole escola escuela shule",
        "clinic": "clinique dispensaire clinica centro_de_saude centro_de_salud kituo_cha_afya dispensary "
        "health_centre health_center health_post centre_de_sante zahanati",
        "worship": "religious_institution church mosque temple eglise mosquee igreja iglesia kanisa msikiti",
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
        "minigrid": "microgrid micro_grid mini_reseau mini_rede minirred",
        "grid": "main_grid reseau reseau_national rede_nacional red_nacional gridi",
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
    plurals = {word + end: answer for word, answer in words.items() for end in ("s", "es") if answer != NONE}
    return plurals | words
