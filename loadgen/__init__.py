"""From appliances to load profiles; their metrics, comparison and calibration."""

from loadgen.metrics import compare_profiles, profile_metrics
from loadgen.summary import generate_load

__all__ = ["compare_profiles", "generate_load", "profile_metrics"]
