"""Trapping sets, and the exact and the quick ways to find them."""
