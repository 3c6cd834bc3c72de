"""The editable appliance catalogue, and an appliance table with the Nepal study's three wealth groups."""

from data_contracts.appliances.catalogue import built_in_source
from data_contracts.appliances.table import published_groups


def files() -> dict[str, bytes]:
    return {source.name: source.data for source in (built_in_source(), published_groups())}
