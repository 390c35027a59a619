"""Plots, which take and return Matplotlib Axes."""
