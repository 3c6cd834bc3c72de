"""Settings of the load generator."""

from data_contracts.settings import Settings


class LoadSettings(Settings):
    pass
