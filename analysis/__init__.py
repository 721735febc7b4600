"""Trapping sets, error-floor estimates and samples, and the search for a layer order."""

import lazy_loader

# The public names are those of __init__.pyi; each loads on first use, to keep start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
