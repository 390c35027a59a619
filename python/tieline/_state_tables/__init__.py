"""Flashes of tables of states, a chunk of rows at a time, for `tieline flash --states`."""
