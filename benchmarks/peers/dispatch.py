"""Times SAMAPy's and Microgrids.py's dispatch on a year of hourly load and PV. Runs in their environment."""

import json
import sys
import time
from importlib.metadata import version

import microgrids
import numpy as np
from samapy.ems.EMS import EMS

PV_KWP, BATTERY_KWH, INVERTER_KW, DIESEL_KW = 100.0, 259.2, 50.0, 100.0  # The large Rwandan hybrid.


def years_per_second(run_year, years):
    run_year()
    best = float("inf")
    for _ in range(5):
        start = time.perf_counter()
        for _ in range(years):
            run_year()
        best = min(best, time.perf_counter() - start)
    return years / best


def samapy_year(load_kw, pv_kw):
    none = np.zeros(len(load_kw))
    arguments = {
        "Lead_acid": 1, "Li_ion": 0, "Ppv": pv_kw, "Pwt": none, "Eload": load_kw, "NT": len(load_kw),
        "Cn_B": BATTERY_KWH, "Nbat": 48, "SOC_max": 1.0, "SOC_min": 0.4, "SOC_initial": 1.0, "R_B": 244.0,
        "c": 0.254, "k": 0.518, "Vnom_leadacid": 4.0, "Ich_max_leadacid": 270.0, "ef_bat_leadacid": 0.9,
        "alfa_battery_leadacid": 1.0, "Q_lifetime_leadacid": 8900.0, "self_discharge_rate": 0.0,
        "Pn_DG": DIESEL_KW, "a": 0.264, "b": 0.0911, "R_DG": 475.0, "TL_DG": 25000.0, "MO_DG": 0.15,
        "LR_DG": 0.3, "C_fuel": 1.16, "n_I": 0.965, "Pinv_max": INVERTER_KW,
        "Grid": 0, "Cbuy": none, "Pbuy_max": 0.0, "Psell_max": 0.0,
    }  # fmt: skip
    unused = ("Ich_max_Li_ion", "Idch_max_Li_ion", "Cnom_Li", "Vnom_Li_ion", "ef_bat_Li", "Q_lifetime_Li")
    arguments |= dict.fromkeys((*unused, "alfa_battery_Li_ion"), 1.0)
    return lambda: EMS(**arguments)[0].sum()


def microgrids_year(load_kw, pv_kw):
    grid = microgrids.Microgrid(
        microgrids.Project(lifetime=10, discount_rate=0.1),
        load_kw,
        microgrids.DispatchableGenerator(DIESEL_KW, 0.0911, 0.264, 1.16, 475.0, 0.0015, 25000.0),
        microgrids.Battery(BATTERY_KWH, 244.0, 0.0, 15.0, 1650.0, SoC_min=0.4, SoC_ini=1.0),
        {"pv": microgrids.Photovoltaic(PV_KWP, pv_kw / PV_KWP, 2700.0, 8.0, 25.0, derating_factor=1.0)},
    )
    return lambda: microgrids.simulate(grid)[0].gen_energy


def main():
    load_kw, pv_kw = np.load(sys.argv[1])
    results = {}
    for name, build, years in (("samapy", samapy_year, 200), ("microgrids", microgrids_year, 10)):
        run_year = build(load_kw, pv_kw)
        rate = years_per_second(run_year, years)
        results[name] = {"version": version(name), "rate": rate, "diesel_kwh": float(run_year())}
    print(json.dumps(results))


if __name__ == "__main__":
    main()
