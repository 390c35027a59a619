"""Laboratory experiments, and fluids from laboratory compositions."""
