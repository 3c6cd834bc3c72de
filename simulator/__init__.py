"""STEMM: hourly dispatch, monthly finance and their risk; sizing; and the viability gap."""

from simulator.viability.adapter import adapt
from simulator.viability.mix import CustomerMix

__all__ = ["CustomerMix", "adapt"]
