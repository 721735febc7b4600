"""Choosing the Eb/N0 and the sets by which a design is judged."""
