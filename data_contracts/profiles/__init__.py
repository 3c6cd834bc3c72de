"""Load profiles, measured or generated, and reading them from files."""

from data_contracts.profiles.model import Profile, ProfileSettings
from data_contracts.profiles.reader import read_profile

__all__ = ["Profile", "ProfileSettings", "read_profile"]
