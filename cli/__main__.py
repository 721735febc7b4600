"""`python -m lowfloor.cli`, for where the script is not on the path."""

import sys

from .main import main

sys.exit(main())
