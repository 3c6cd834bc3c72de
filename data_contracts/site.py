"""Where a mini-grid stands, and where its weather comes from."""

from pydantic import Field

from data_contracts.settings import Settings


class Site(Settings):
    latitude: float | None = Field(None, ge=-90, le=90)
    """Degrees north."""
    longitude: float | None = Field(None, ge=-180, le=180)
    """Degrees east."""
    insolation_kwh_per_m2_day: float = Field(5.5, gt=0, le=9)
    """Mean sunshine on level ground, for the year that is synthesised where no weather file is given."""
    weather_file: str | None = None
    """An hourly weather file."""
