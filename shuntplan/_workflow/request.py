"""What a run was asked to do. It reaches Snakemake and the jobs through the environment."""

import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field

_VARIABLE = "SHUNTPLAN_REQUEST"
_LOOKING = (
    *("-n", "-np", "-nq", "-pn", "--dry-run", "--dryrun", "-S", "--summary", "-D"),
    *("--detailed-summary", "--dag", "--rulegraph", "--filegraph", "--d3dag", "--lint", "-l"),
    *("--report", "--print-compilation", "--unlock", "-h", "--help", "-v", "--version"),
)


@dataclass(frozen=True)
class Request:
    cases: tuple[str, ...] = ()  # depots or depot/period; none means all
    use_overrides: bool = True
    skip_current: bool = False  # hide finished cases from Snakemake, which also goes by file times
    run_id: str = field(default_factory=lambda: os.urandom(8).hex())

    def environment(self) -> dict[str, str]:
        return {_VARIABLE: json.dumps(asdict(self))}

    @staticmethod
    def inherited() -> "Request | None":
        if _VARIABLE not in os.environ:
            return None
        data = json.loads(os.environ[_VARIABLE])
        return Request(**data | {"cases": tuple(data["cases"])})


def only_looks(snakemake_args: Iterable[str]) -> bool:
    """Whether Snakemake is asked to describe the workflow, and must leave the results alone."""
    flags = (arg.partition("=")[0] for arg in snakemake_args)
    return any(flag in _LOOKING or flag.startswith("--list") for flag in flags)
