"""twoport convert"""

from __future__ import annotations

from ...operations.steps import STEPS
from ..options.parameters import command, files_argument
from ..options.steps import Inputs, input_options
from ..options.writing import Writing, directory_option, writing_options
from ..results import Results


@command(
    help=f"""Convert networks to any parameter set and format.

    The steps run in one order, each seeing the ports as the step before left them:
    {", ".join(step.stage for step in STEPS.values() if step.stage)}, set.
    """,
    examples="""
        twoport convert filter.s2p --to z --freq 1GHz
        twoport convert pair.s4p --sides odd-even --to abcd -o pair.csv
        twoport convert amp.s2p --z0 75 --form db -o amp-75.s2p
        twoport convert pair.s4p --mixed-mode auto -o pair.ts
        twoport convert *.s2p --to y -f csv -d out
    """,
)
@files_argument
@writing_options
@directory_option
@input_options
def convert(files: tuple[str, ...], directory: str | None, inputs: Inputs, writing: Writing) -> int:
    results = Results(files, inputs.paths(files), directory, writing)
    results.check()
    if files[1:]:
        from ..batch import loading_stages, with_one_layout

        inputs = with_one_layout(inputs, files, writing.given.entries or ())
    (inputs,) = inputs.with_reading(noise_margin=False).for_each(1)
    return results.write(*loading_stages(inputs)) if files[1:] else results.write(inputs.load)
