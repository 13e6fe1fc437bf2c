"""The command that solves benchmarks."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import matchproof as mp
from formulations.core.errors import InputError
from formulations.core.files import check_writable
from matchproof.cli.options import AsJson, Benchmark, InstanceFile, TimeLimit
from matchproof.cli.output import show, working


def solve(
    path: InstanceFile,
    benchmark: Benchmark = None,
    method: Annotated[str, Option(metavar="fast|literal", help="literal solves the model as printed.")] = "fast",
    exact: Annotated[bool, Option("--exact", help="Give the optimum as a fraction.")] = False,
    gap: Annotated[float, Option(metavar="G", help="Stop once the relative gap is at most this.")] = 0.0,
    time_limit: TimeLimit = None,
    duals: Annotated[Path | None, Option(metavar="FILE", help="Write the duals, as CSV or JSON by suffix.")] = None,
    least_norm: Annotated[bool, Option("--least-norm", help="Take the optimal duals of least norm.")] = False,
    model: Annotated[Path | None, Option(metavar="FILE", help="Write the model as printed: .mps or .lp.")] = None,
    as_json: AsJson = False,
) -> None:
    """Solve a benchmark: the LP, the offline optimum, or the best online policy."""
    for output in (duals, model):
        check_writable(output)
        if output is not None and output.exists() and path.exists() and output.samefile(path):
            raise InputError(f"{output}: this is the instance file; choose another name")
    instance = mp.load(path)
    with working():
        if model is not None:
            mp.write_model(mp.model(instance, benchmark), model)
        found = mp.solve(
            instance, benchmark, method=method, exact=exact, gap=gap, time_limit=time_limit, least_norm=least_norm
        )
    is_cut_short = found.status == "time-limit"
    if duals is not None and not is_cut_short:
        found.duals.save(duals)
    show(found.to_dict(), as_json)
    raise Exit(3 if is_cut_short else 0)
