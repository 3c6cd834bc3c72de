"""The scenario file: one fully specified mini-grid."""

from data_contracts.scenario.equipment import Design
from data_contracts.scenario.model import Scenario, SystemSettings, read_scenario

__all__ = ["Design", "Scenario", "SystemSettings", "read_scenario"]
