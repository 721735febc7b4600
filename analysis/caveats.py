"""Where the estimator's assumptions do not hold for a design."""

from collections.abc import Iterator

import numpy as np

from lowfloor.model.design import Design

from .density_evolution import Densities
from .lattice import LARGEST_MESSAGE, MOST_STEPS, message_limit
from .set_list import SetList

# The estimator follows no probability below this.
LEAST_RATE = 1e-30
# A sum over sets this large is no floor: sets then fail together, and with the rest of the frame.
MOST_RATE = 1e-2


def model_breaches(design: Design, densities: Densities, fer: float) -> tuple[str, ...]:
    """The reasons, if any, to sample this design instead of trusting the estimate `fer`."""
    return (*_app_clipping(design), *_unconverged(design, densities, fer))


def model_remarks(design: Design, sets: SetList, fer: float) -> Iterator[str]:
    """What else a reader of the estimate should know."""
    decoder = design.decoder
    if not len(sets):
        yield "The list holds no trapping set, so the estimate is 0; raise max_a or max_b."
    elif fer < LEAST_RATE:
        yield f"No listed set fails at a rate above {LEAST_RATE:g}; others may set the floor."
    if fer > MOST_RATE:
        yield "The estimate is too high to be a floor: this Eb/N0 lies in the waterfall."
    is_rounded = not decoder.is_fixed or decoder.message_max > MOST_STEPS
    if is_rounded and message_limit(decoder) > LARGEST_MESSAGE:
        yield (
            f"Messages are modelled as clipped at an LLR of {LARGEST_MESSAGE:g}, not "
            f"{message_limit(decoder):g}, so the estimate may be too high."
        )


def _app_clipping(design: Design) -> Iterator[str]:
    """Density evolution does not clip sums, which is right while a clipped APP stays certain."""
    decoder = design.decoder
    degree = int(np.bincount(design.code.circulants[:, 1]).max())
    if (
        not decoder.is_fixed
        or decoder.app_max >= decoder.channel_max + degree * decoder.message_max
    ):
        return
    # `applied` needs a full APP, less one message, to fill the next. `plain` loses what was
    # clipped, so there the APP must also outlast a second message that falls away.
    needed = (2 if decoder.write_back == "applied" else 3) * decoder.message_max + 1
    if decoder.app_max < needed:
        yield (
            f"APP values clip at {decoder.app_max}, and with write_back = {decoder.write_back} "
            f"the model needs {needed} or more: clipping can raise or lower the floor."
        )


def _unconverged(design: Design, densities: Densities, fer: float) -> Iterator[str]:
    """The model takes the rest of the frame as right by the time a set's fate is sealed."""
    iterations, wrong_bits = design.decoder.iterations, densities.wrong_bits
    tolerated = max(fer, LEAST_RATE)
    if wrong_bits[-1] > tolerated:
        yield (
            f"Even without cycles a frame would end with {wrong_bits[-1]:.1e} wrong bits on "
            "average, more than the sets explain: the iteration limit, the Eb/N0 or the message "
            "limit decides the error rate."
        )
        return
    # Frames of finite length straggle behind density evolution.
    needed = int(np.argmax(wrong_bits <= tolerated)) + 1
    if iterations < 2 * needed:
        yield (
            f"An average frame needs {needed} of the {iterations} iterations, so slow frames "
            "that the model does not see may outnumber the trapped ones."
        )
