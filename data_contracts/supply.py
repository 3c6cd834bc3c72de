"""Costs, finance and sizing rules for the systems that a ranking designs."""

from data_contracts.settings import Settings


class SupplySettings(Settings):
    pass
