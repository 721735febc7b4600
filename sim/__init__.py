"""Checks of the generated Verilog against the model, and synthesis runs."""

import lazy_loader

# The public names are those of __init__.pyi; each loads on first use, to keep start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
