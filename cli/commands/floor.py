"""`lowfloor floor`."""

from typing import Any

import click

from lowfloor.analysis.estimating.density_evolution import check_estimable
from lowfloor.analysis.estimating.estimate import estimate_floor, set_eigenvalues
from lowfloor.analysis.sampling.floor_sample import FloorSample
from lowfloor.analysis.sampling.measuring import sample_floor
from lowfloor.analysis.surveying.survey import Survey, survey
from lowfloor.model.design import Design
from lowfloor.model.workers import Workers

from ..key_flags import KeyedCommand, design_argument
from ..options import json_option, seed_option, time_option, workers_options
from ..output import (
    note_unsearched_order,
    order_text,
    print_fields,
    print_json,
    print_table,
    sample_text,
)
from ..remarks import note
from ..value_types import POSITIVE, Count

_GROUPS_SHOWN = 10


@click.command(cls=KeyedCommand)
@design_argument()
@click.option(
    "--method",
    type=click.Choice(["estimate", "sample"], case_sensitive=False),
    help="The trapping-set model, or importance sampling on the decoder.  "
    "[default: estimate, unless the design is outside the model]",
)
@click.option(
    "--discover/--no-discover",
    default=None,
    help="Add the sets on which the decoder fails to the exact list.  "
    "[default: unless --max-a and --max-b are both given]",
)
@click.option(
    "--precision",
    type=POSITIVE,
    default=0.2,
    show_default=True,
    help="Sample until the 95% interval lies within this share of the rate.",
)
@click.option(
    "--max-frames",
    type=Count(),
    help="Most frames to sample.  [default: about 200 core-seconds' worth]",
)
@time_option("Seconds after which the search for sets stops, and again the sampling.")
@seed_option
@workers_options
@json_option
def command(
    design: Design,
    method: str | None,
    discover: bool | None,
    precision: float,
    max_frames: int | None,
    seconds: float | None,
    seed: int,
    workers: Workers,
    as_json: bool,
) -> None:
    """Estimate or sample the error floor of DESIGN in its layer order."""
    if method != "sample":
        check_estimable(design)
    note_unsearched_order(design)
    surveyed = survey(design, discover=discover, seconds=seconds, seed=seed, workers=workers)
    note(*surveyed.notes)

    if method != "sample":
        estimate = estimate_floor(design, surveyed.sets, surveyed.ebn0)
        note(*estimate.caveats)
        if method or not estimate.outside_model:
            _print_floor(surveyed, "estimate", estimate.fields(), as_json)
            return
        note("the design is outside the estimator's model, so its floor is sampled instead")

    sample = sample_floor(
        design,
        surveyed.sets,
        surveyed.ebn0,
        precision=precision,
        max_frames=max_frames,
        seconds=seconds,
        seed=seed,
        workers=workers,
    )
    note(*(warning for warning in sample.warnings if warning not in surveyed.notes))
    if sample.is_trusted and sample.fer_high > (1 + precision) * sample.fer:
        note("the precision was not reached; --max-frames allows a longer run")
    fields = sample.fields() | {"groups": _sampled_groups(surveyed, sample), "seed": seed}
    _print_floor(surveyed, "sample", fields, as_json)


def _sampled_groups(surveyed: Survey, sample: FloorSample) -> list[dict[str, Any]]:
    """The sets that trapped the decoder, with their sampled rates and the model's eigenvalues."""
    eigenvalues = set_eigenvalues(surveyed.design, list(sample.set_fer))
    return [
        {
            "a": each.a,
            "b": each.b,
            "count": each.count,
            "eigenvalue": eigenvalues.get(each),
            "fer": fer,
            "variables": each.variables,
        }
        for each, fer in sample.set_fer.items()
    ]


def _print_floor(surveyed: Survey, method: str, fields: dict[str, Any], as_json: bool) -> None:
    design = surveyed.design
    if as_json:
        print_json(surveyed.fields() | {"method": method, "order": design.order} | fields)
        return
    decoder = design.decoder
    lines = {
        "code": design.code.name,
        "decoder": f"{decoder.arithmetic} {decoder.rule}, {decoder.schedule}",
        **({"order": order_text(design.order)} if decoder.schedule == "layered" else {}),
        "Eb/N0": f"{surveyed.ebn0:g} dB",
    }
    if method == "sample":
        lines |= _sample_lines(fields)
    else:
        lines["estimated FER"] = f"{fields['fer']:.2e}"
    print_fields(lines)
    if groups := [group for group in fields["groups"] if group["fer"]]:
        click.echo(f"\nThe most harmful groups, of {len(groups)} that fail:")
        print_table(["a", "b", "count", "eigenvalue", "FER"], map(_row, groups[:_GROUPS_SHOWN]))


def _sample_lines(fields: dict[str, Any]) -> dict[str, str]:
    failures = fields["failures"]
    lines = {
        "sampled FER": sample_text(fields),
        "frames": "{frames:,}, of which {hits:,} failed".format(**fields),
        "effective sample size": f"{fields['effective_size']:.0f}",
    }
    if failures["classified"]:
        kinds = sorted(failures["kinds"].items(), key=lambda item: -item[1])
        lines["failures"] = ", ".join(f"{kind} {part:.0%}" for kind, part in kinds if part >= 0.005)
        lines["explained by the list"] = f"{failures['explained']:.0%}"
    return lines


def _row(group: dict[str, Any]) -> list[object]:
    eigenvalue = "-" if group["eigenvalue"] is None else f"{group['eigenvalue']:.3f}"
    return [group["a"], group["b"], group["count"], eigenvalue, f"{group['fer']:.2e}"]
