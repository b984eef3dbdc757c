"""The quick tier, `-m quick`: the tests that need no browser, Snakemake or long search."""

from pathlib import Path

import pytest

_QUICK = """
check/shunting check/test_broken_rules.py check/test_reports.py
formats/accepted formats/depot formats/overrides formats/tables formats/times
formats/test_in_memory.py formats/test_what_if.py formats/test_yaml_files.py
importers/gtfs importers/robust_rail/test_robust_rail.py interface model
parking/explain parking/test_checks.py properties/test_search_ledger.py
reports/pins/test_edits.py reports/shunting/test_sheets.py
reports/test_summary.py reports/test_text.py reports/test_workbook.py
shunting/rules shunting/test_timing.py
shunting/search/test_costs.py shunting/search/test_neighbourhoods.py
workflow/test_finished.py workflow/test_stale_stages.py
"""
QUICK = [Path(__file__).parent / name for name in _QUICK.split()]


def pytest_ignore_collect(collection_path, config):
    """Importing the other tests would take a good part of the minute."""
    if config.option.markexpr == "quick" and collection_path.is_file():
        return not _is_quick(collection_path) or None
    return None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _is_quick(item.path):
            item.add_marker("quick")


def _is_quick(path):
    return any(map(path.is_relative_to, QUICK))
