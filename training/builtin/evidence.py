"""Published figures behind the default model. They are also the priors of every trained one."""

import math

# Mean use over that of a home on the same site, among 446 businesses and institutions of Renewvia Energy
# (Carabajal et al. 2024). Clinics gave 18 pooled but 1.0 at the median, so they get the geometric mean.
# Offices were not counted apart, and are assumed to be like schools.
_OTHER_BUSINESS = 4.3
TYPE_FACTORS = {
    "home": 1.0,
    "shop": 2.7,
    **dict.fromkeys(("restaurant", "bar", "guest_house", "salon", "mill", "workshop"), _OTHER_BUSINESS),
    "other": _OTHER_BUSINESS,
    "school": 2.8,
    "office": 2.8,
    "worship": 1.1,
    "clinic": math.sqrt(18 * 1.0),
}
# An assumption: the customers of a site whose mix is not known.
TYPICAL_MIX = {"home": 0.80, "shop": 0.12, "other": 0.06, "school": 0.02}
TYPICAL_FACTOR = sum(share * TYPE_FACTORS[kind] for kind, share in TYPICAL_MIX.items())

# CrossBoundary Innovation Lab's tariff cut in Sierra Leone, the one study with control sites. The deviation
# is chosen to reach the others: -0.9 in Tanzania (Energy 4 Impact) and -0.15 in Nepal (Müller et al. 2018).
PRICE_ELASTICITY, PRICE_ELASTICITY_SD = -0.76, 0.3
# An assumption, since few of the villages state theirs. Most of Renewvia's charged 0.5 to 0.6.
REFERENCE_TARIFF_USD_PER_KWH = 0.5

# Use goes as (1 + months) to this power at 18 Renewvia sites (Selby 2026).
GROWTH_EXPONENT = 0.085
# The villages that state a period were metered over months 12 to 24, or 7 to 26.
REFERENCE_MONTHS = 18.0

# Among 1,254 Kenyan homes (Carabajal et al. 2024), about their own site's level: the variance of log use,
# and the squared coefficient of variation of use.
WITHIN_SITE_VARIANCE, WITHIN_SITE_CV2 = 1.3, 3.8
# With log use within a site, of answers that about 450 of Renewvia's homes gave before connection.
INCOME_CORRELATION, APPLIANCES_CORRELATION = 0.12, 0.08
