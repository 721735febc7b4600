"""Ranking the layer orders by estimate, and choosing one by sampling."""
