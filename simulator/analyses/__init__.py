"""Questions put to a scenario: its risk, its break-even tariff, its sensitivities and its best size."""
