"""From appliances to load profiles; their metrics, comparison and calibration."""

from loadgen.community import CommunityLoad, community_load
from loadgen.metrics import compare_profiles, profile_metrics
from loadgen.summary import generate_load

__all__ = ["CommunityLoad", "community_load", "compare_profiles", "generate_load", "profile_metrics"]
