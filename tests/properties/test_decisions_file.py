"""decisions.yaml, used as the override file, gives the same stays."""

import csv
from dataclasses import asdict

import pytest
import yaml

from shuntplan._formats.case import read_case
from shuntplan.model.clock import FOREVER, hours_and_minutes
from tests.support.builders import plan_case
from tests.support.judge import TIME_LIMIT, seeds
from tests.support.random_cases import FEATURES, random_case, some_features

PINS = {"pins", "loose_pins", "accepted", "freeze"}


def write_yaml(path, data):
    """Through JSON's types, with decimals as text."""
    path.write_text(yaml.safe_dump(plain(data)), encoding="utf-8")
    return path


def plain(data):
    if isinstance(data, dict):
        return {key: plain(value) for key, value in data.items() if value is not None}
    return [plain(value) for value in data] if isinstance(data, list | tuple) else str(data)


def write_depot(case, path):
    def unnamed(places):
        return {name: asdict(place) | {"name": None} for name, place in places.items()}

    depot = case.depot
    places = {"platforms": unnamed(depot.platforms), "tracks": unnamed(depot.tracks)}
    return write_yaml(path, {"name": depot.name} | places)


def write_blocks(case, path):
    rows = []
    for block in case.blocks:
        row = {"block": block.name, "type": block.type, "size": block.size}
        row |= {"start_track": block.start_track, "locked": block.locked}
        row["detached"] = block.detached
        for side, event in (("arrival", block.arrival), ("departure", block.departure)):
            row[f"{side}_time"] = event and case.clock.text(event.time)
            for field in ("platform", "train", "window"):
                row[f"{side}_{field}"] = event and getattr(event, field)
        rows.append(row)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_overrides(case, path):
    keys = case.settings.model_dump(by_alias=True, exclude_defaults=True)
    night = case.settings.night_window.model_dump(by_alias=True)
    keys["night_window"] = {key: hours_and_minutes(time) for key, time in night.items()}
    keys["closed"] = [
        closure.place
        if closure.end == FOREVER
        else {
            "track": closure.place,
            "from": case.clock.text(closure.start),
            "to": case.clock.text(closure.end),
        }
        for closure in case.pins.closed
    ]
    return write_yaml(path, keys)


def stays(case, plan):
    """Tracks are left open, so only a platform's name is part of a stay."""
    return {
        (s.block, s.start, s.end, s.place if s.place in case.depot.platforms else None)
        for s in plan.stays
    }


@pytest.mark.parametrize("seed", seeds(24))
def test_decisions_read_back_give_the_same_stays(seed, tmp_path):
    features = some_features(seed, FEATURES.keys() - PINS)
    tiny = random_case(seed, features, blocks=5, time_limit=TIME_LIMIT)
    files = write_depot(tiny, tmp_path / "depot.yaml"), write_blocks(tiny, tmp_path / "day.csv")
    case = read_case(tiny.name, *files, overrides=write_overrides(tiny, tmp_path / "day.yaml"))
    first = plan_case(case, tmp_path / "first")

    pinned = read_case(tiny.name, *files, overrides=tmp_path / "first/decisions.yaml")
    second = plan_case(pinned, tmp_path / "second")

    assert second.plan.departures == first.plan.departures
    assert second.cost.unparked == first.cost.unparked
    assert second.cost.total == first.cost.total - first.cost.moves - first.cost.exchanges
    # Where several blocks could be the unparked one at the same cost, either may be.
    tied = set(first.plan.unparked) ^ set(second.plan.unparked)
    assert {stay[0] for stay in stays(case, first.plan) ^ stays(case, second.plan)} <= tied
