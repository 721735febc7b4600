"""The floor by importance sampling on the real decoder. See docs/sampling.md."""
