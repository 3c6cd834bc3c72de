"""From appliances to load profiles; their metrics, comparison and calibration."""

from loadgen.community import CommunityLoad, community_load

__all__ = ["CommunityLoad", "community_load"]
