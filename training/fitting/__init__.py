"""Training: evaluating the candidates, choosing a champion and measuring its errors."""
