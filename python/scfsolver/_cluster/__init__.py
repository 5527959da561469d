"""Pricing on a Dask cluster. Go decides what is asked; this only carries the bytes."""
