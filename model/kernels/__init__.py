"""The compiled decoders and noise source. docs/speed.md explains how they work."""
