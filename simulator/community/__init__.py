"""Supplying one community of a ranking: a design, its Monte Carlo, and a ledger to ask again later."""
