"""The physics of the equipment in plain float64, and the curves that the kernel takes from it."""
