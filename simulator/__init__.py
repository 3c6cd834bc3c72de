"""STEMM: hourly dispatch, monthly finance and their risk; sizing; and the viability gap."""

from simulator.community.ledger import Ledger, break_even_grant_usd, equity_cash_flow_usd, yearly_cost_usd
from simulator.community.supply import Supply, supply_community

__all__ = [
    "Ledger",
    "Supply",
    "break_even_grant_usd",
    "equity_cash_flow_usd",
    "supply_community",
    "yearly_cost_usd",
]
