"""What a run was asked to do. It reaches Snakemake and the jobs through the environment."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

from shuntplan._workflow.paths import IN_CHECKOUT, PACKAGE

_VARIABLE = "SHUNTPLAN_REQUEST"
# With any of these options, as its parser names them, Snakemake runs no job.
_LOOKING = """dryrun summary detailed_summary dag rulegraph filegraph d3dag lint print_compilation
list_rules list_target_rules list_changes list_input_changes list_params_changes list_untracked
list_conda_envs unlock containerize generate_unit_tests archive cleanup_metadata cleanup_shadow
conda_cleanup_envs conda_create_envs_only container_cleanup_images"""


@dataclass(frozen=True)
class RunRequest:
    cases: tuple[str, ...] = ()  # depots or depot/period; none means all
    use_overrides: bool = True
    skip_current: bool = False  # hide finished cases from Snakemake, which also goes by file times
    live: bool = False  # somebody has the pages open, so each stays until its successor is ready
    run_id: str = field(default_factory=lambda: os.urandom(8).hex())

    def environment(self) -> dict[str, str]:
        environment = {_VARIABLE: json.dumps(asdict(self))}
        if IN_CHECKOUT:  # the jobs must import this very code, installed or not
            paths = (str(PACKAGE.parent), os.environ.get("PYTHONPATH"))
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        return environment

    @staticmethod
    def inherited() -> "RunRequest | None":
        if _VARIABLE not in os.environ:
            return None
        data = json.loads(os.environ[_VARIABLE])
        return RunRequest(**data | {"cases": tuple(data["cases"])})


def only_looks(snakemake_args: Sequence[str]) -> bool:
    """Whether Snakemake is asked to describe the workflow, and must leave the results alone.

    Like Snakemake itself, this exits on wrong usage and after showing help.
    """
    from snakemake.cli import parse_args

    _, options = parse_args(list(snakemake_args))
    only_reports = options.report and not options.report_after_run
    return bool(only_reports or any(getattr(options, name) for name in _LOOKING.split()))
