"""What results need in order to show themselves in Python: frames, summaries and charts of plain values."""
