"""The synthetic year of `files`, in the services' JSON."""

from tests.simulator.weather.files import FILE_TILT_DEG, LATITUDE, LONGITUDE, year


def pvgis(typical=True, latitude=LATITUDE, longitude=LONGITUDE):
    inputs = {"location": {"latitude": latitude, "longitude": longitude, "elevation": 1700.0}}
    if typical:
        inputs["location"]["irradiance_time_offset"] = 0.1667
        hours = [
            {
                "time(UTC)": f"{2005 + r.Index.month}{r.Index:%m%d:%H}00",
                "T2m": r.temp,
                "G(h)": r.ghi,
                "Gb(n)": r.dni,
                "Gd(h)": r.dhi,
            }
            for r in year(10).itertuples()
        ]
        outputs = {"months_selected": [{"month": 1, "year": 2006}], "tmy_hourly": hours}
    else:
        plane = {"slope": {"value": FILE_TILT_DEG}, "azimuth": {"value": 180}}
        inputs["mounting_system"] = {"fixed": plane}
        outputs = {
            "hourly": [
                {"time": f"{r.Index:%Y%m%d:%H%M}", "G(i)": r.plane, "T2m": r.temp}
                for r in year(10).itertuples()
            ]
        }
    return {"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}, "outputs": {}}}


def nasa(ghi, temperature, unit="Wh/m^2", latitude=LATITUDE, longitude=LONGITUDE):
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [longitude, latitude, 1700.0]},
        "properties": {"parameter": {"ALLSKY_SFC_SW_DWN": ghi, "T2M": temperature}},
        "header": {"fill_value": -999.0, "time_standard": "UTC"},
        "messages": [],
        "parameters": {"ALLSKY_SFC_SW_DWN": {"units": unit}, "T2M": {"units": "C"}},
        "times": {"data": 0.1, "process": 0.1},
    }


def nasa_hourly(calendar_year=2019, **place):
    hours = year().set_axis(str(calendar_year) + year().index.strftime("%m%d%H"))
    return nasa(hours.ghi.to_dict(), hours.temp.to_dict(), **place)


def open_meteo():
    hours = year(start="2018-12-31 23:00")
    return {
        "latitude": LATITUDE,
        "longitude": LONGITUDE,
        "utc_offset_seconds": 0,
        "hourly_units": {"time": "iso8601", "shortwave_radiation": "W/m²", "temperature_2m": "°C"},
        "hourly": {
            "time": hours.index.ceil("h").strftime("%Y-%m-%dT%H:%M").tolist(),
            "shortwave_radiation": hours.ghi.tolist(),
            "temperature_2m": hours.temp.tolist(),
        },
    }
