"""The command that checks claims."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import matchproof as mp
from matchproof.cli.options import AsJson, OneAlgorithm, Seed
from matchproof.cli.output import print_json, print_table, working
from proofs_check.finding import Finding

_COLOURS = {"proved": "bold green", "held": "green", "refuted": "red", "cited": "yellow"}


def check(
    prefixes: Annotated[list[str] | None, Argument(metavar="[ID-PREFIX]...", help="By default, all claims.")] = None,
    algorithm: OneAlgorithm = None,
    seed: Seed = 0,
    examples: Annotated[int | None, Option(metavar="N", help="Generated cases for each claim.")] = None,
    data: Annotated[Path | None, Option(metavar="DIR", help="The folder with the authors' data files.")] = None,
    verbose: Annotated[bool, Option("--verbose", "-v", help="Also print each statement and scope.")] = False,
    as_json: AsJson = False,
) -> None:
    """Check the papers' claims. With -a, check their guarantees on another algorithm."""
    with working() as work:
        findings = mp.check_all(
            *prefixes or (), algorithm=algorithm, seed=seed, data=data, examples=examples, work=work
        )
    if as_json:
        print_json({"claims": [finding.to_dict() for finding in findings]})
    else:
        _print(findings, verbose or len(findings) <= 3)
    raise Exit(0 if all(finding.is_expected for finding in findings) else 1)


def _print(findings: list[Finding], in_full: bool) -> None:
    print_table(
        ("claim", "verdict", "cases", "evidence"),
        (
            (
                one.id,
                one.verdict if one.is_expected else f"{one.verdict} (expected {one.expected})",
                one.cases,
                _evidence(one),
            )
            for one in findings
        ),
        _COLOURS,
    )
    for one in findings:
        if in_full or not one.is_expected:
            print(f"\n{one.id}: {one.statement}\n  scope: {one.scope}")
            if one.witness is not None and len(repr(one.witness)) < 1000:
                print(f"  witness: {one.witness!r}")
    counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(one.verdict for one in findings).items())
    surprises = sum(not one.is_expected for one in findings)
    print(f"\n{counts}; {f'{surprises} not as expected' if surprises else 'all as expected'}")


def _evidence(finding: Finding) -> str:
    if finding.evidence is None:
        return ""
    closeness = finding.evidence.closeness
    is_plain = finding.verdict == "refuted" or closeness is None
    return str(finding.evidence) if is_plain else f"closest ({closeness:.0%}): {finding.evidence}"
