"""What is known of whole communities: their sizes, places, lines and tariffs."""

from data_contracts.communities.model import Community

__all__ = ["Community"]
