"""What every decoder returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Decoded:
    """The outcome of each frame, along the first axis.

    `app` holds the final APP values, as integers when the arithmetic is fixed. `success` is true
    exactly when `bits` satisfy every check, which a wrong codeword does too.
    """

    app: NDArray[Any]
    iterations: NDArray[np.int32]
    success: NDArray[np.bool_]

    @property
    def bits(self) -> NDArray[np.uint8]:
        """The hard decisions: 1 where the APP is below 0."""
        return (self.app < 0).view(np.uint8)
