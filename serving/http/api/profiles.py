"""Measured load: its metrics, a comparison with an estimate, and calibration. No upload is kept."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, File, Form, UploadFile

from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.errors import InputError, Problem
from data_contracts.profiles import Profile, ProfileSettings, read_profile
from data_contracts.settings import read_settings, validate_settings
from loadgen.metrics import Comparison, ProfileMetrics, Ratings, compare_profiles, profile_metrics
from serving.http.service import HEAVY, TheService
from serving.http.uploads import optional_source, source_of, uploaded_project
from serving.jobs.inputs import Assumptions, stored_file
from serving.usecases.load import counted_village, joined_village, survey_villages, table_village
from serving.usecases.load_calibration import CalibrationReport, calibrate_load
from serving.usecases.profiles import customer_counts, read_pair

router = APIRouter(tags=["Measured load"], dependencies=HEAVY)

Part = UploadFile | str | None
Measured = Annotated[UploadFile, File(description="Meter readings, a plant's log, our CSV, or HOMER's file.")]
HowToRead = Annotated[
    Part, File(description="Profile settings in TOML: days, columns, sheet, step and so on.")
]
Unit = Annotated[str | None, Form(description="Wh, kWh, MWh, W, kW or MW, where a file does not say.")]
CapacityKw = Annotated[float | None, Form(description="Generating capacity, for the capacity factor.")]
InstalledKw = Annotated[
    float | None, Form(description="All appliances' rated power, for the coincidence factor.")
]


def _reader(upload: UploadFile, part: Part, part_name: str = "settings") -> Callable[..., Profile]:
    source, chosen = source_of(upload), optional_source(part, part_name)
    given = read_settings(chosen, ProfileSettings).model_dump(exclude_unset=True) if chosen else {}

    def read(unit: str | None = None) -> Profile:
        settings = validate_settings(({"unit": unit} if unit else {}) | given, ProfileSettings)
        return read_profile(source, settings, how_to_set=f"put {{key}} = {{value}} in the {part_name} part")

    return read


def _ratings(capacity_kw: float | None, installed_kw: float | None) -> Ratings:
    return validate_settings({"capacity_kw": capacity_kw, "installed_kw": installed_kw}, Ratings)


@router.post("/load-metrics")
def measure_load(
    file: Measured,
    settings: HowToRead = None,
    unit: Unit = None,
    capacity_kw: CapacityKw = None,
    installed_kw: InstalledKw = None,
) -> ProfileMetrics:
    """A load profile's energy, peak, load factor and variability, as the `metrics` command gives them."""
    ratings = _ratings(capacity_kw, installed_kw)
    return profile_metrics(_reader(file, settings)(unit), ratings)


@router.post("/load-comparisons")
def compare_loads(
    measured: Measured,
    estimated: Annotated[UploadFile, File(description="The profile to judge.")],
    settings: HowToRead = None,
    estimated_settings: Annotated[Part, File(description="The same, for `estimated`.")] = None,
    unit: Unit = None,
    capacity_kw: CapacityKw = None,
    installed_kw: InstalledKw = None,
) -> Comparison:
    """Compare an estimated load profile with a measured one, as the `compare` command does."""
    ratings = _ratings(capacity_kw, installed_kw)
    readers = _reader(measured, settings), _reader(estimated, estimated_settings, "estimated_settings")
    return compare_profiles(*read_pair(*readers, unit), ratings)


@router.post("/calibrations")
def calibrate_appliances(
    service: TheService,
    measured: Measured,
    settings: HowToRead = None,
    unit: Unit = None,
    customers: Annotated[
        str | None, Form(description="A number of homes, or such as home=80,shop=5.")
    ] = None,
    appliances_id: Annotated[str | None, Form(description="An uploaded appliance table, instead.")] = None,
    survey_id: Annotated[str | None, Form(description="A survey of the metered customers, instead.")] = None,
    community: Annotated[str | None, Form(description="One of the survey's. Else all.")] = None,
    catalogue_id: Annotated[str | None, Form(description="An uploaded catalogue to start from.")] = None,
    project: Annotated[
        Part, File(description="A project file. Its keys replace those of the survey's.")
    ] = None,
    seed: Annotated[int, Form(ge=0, lt=2**32, description="The same seed gives the same numbers.")] = 0,
) -> CalibrationReport:
    """Fit appliances to meters, as `calibrate` does. To use `catalogue_toml`, upload it as a file."""
    if sum(bool(given) for given in (customers, appliances_id, survey_id)) > 1:
        raise InputError(
            Problem("The customers are given twice", "Give customers, appliances_id or survey_id.")
        )
    if community and not survey_id:
        raise InputError(Problem("A community belongs to a survey", "Give survey_id too.", key="community"))
    store, assumed = service.store, uploaded_project(optional_source(project, "project"))
    if survey_id:
        survey, assumed = Assumptions(project=assumed).open(store, survey_id)
    own = stored_file(store, catalogue_id, "catalogue") if catalogue_id else None
    catalogue = read_catalogue(own, defaults=assumed.load.defaults)
    village = None
    noted: tuple[str, ...] = ()
    if customers:
        village = counted_village(customer_counts(customers), catalogue)
    elif appliances_id:
        village = table_village(stored_file(store, appliances_id, "appliances"), catalogue)
    elif survey_id:
        villages = survey_villages(survey, assumed, None, catalogue, community=community, seed=seed)
        village, noted = joined_village(villages), survey.warnings
    report = calibrate_load(_reader(measured, settings)(unit), village, assumed.load, catalogue, seed=seed)
    return report.model_copy(update={"warnings": [*noted, *report.warnings]})
