"""An invented yard and scenario, written in each generation of Robust-Rail-NL's format.

From the entrance, one switch leads to the dead end `stub` and the next to `north` and `south`.
These join again before the headshunt `neck`, where a train can reverse into `spur`.
"""

import json

from shuntplan._formats.case import read_case
from shuntplan._importers.robust_rail.importer import import_case

# name: type, A side, B side, length, parking
PARTS = {
    "north": ("RailRoad", ["w2"], ["w3"], 300.5, True),
    "gate": ("Bumper", [], ["entry"], 0, False),
    "entry": ("RailRoad", ["gate"], ["w1"], 150, False),
    "w1": ("Switch", ["entry"], ["stub", "w2"], 0, False),
    "stub": ("RailRoad", ["w1"], ["stub stop"], 200, True),
    "stub stop": ("Bumper", ["stub"], [], 0, False),
    "w2": ("Switch", ["w1"], ["north", "south"], 0, False),
    "south": ("RailRoad", ["w2"], ["w3"], 250, True),
    "w3": ("Switch", ["north", "south"], ["w4"], 0, False),
    "w4": ("Switch", ["w3", "spur"], ["neck"], 0, False),
    "spur": ("RailRoad", ["spur stop"], ["w4"], 220, True),
    "spur stop": ("Bumper", [], ["spur"], 0, False),
    "neck": ("RailRoad", ["w4"], ["stop"], 100, False),
    "stop": ("Bumper", ["neck"], [], 0, False),
}
ID = {name: number for number, name in enumerate(PARTS)}
TYPES = {"E-4": 70.25, "D-2": 40}
# name, seconds or standingIndex, track, units as (id, type)
TRAINS = {
    "in": [
        ("t2", 659, "entry", [("u3", "D-2")]),
        ("t1", 0, "entry", [("u1", "E-4"), ("u2", "E-4"), ("u0", "D-2")]),
    ],
    "out": [
        ("t8", 3600, "entry", [("", "E-4"), ("u0", "D-2")]),
        ("t9", 300, "entry", [("", "D-2")]),
    ],
    "inStanding": [
        ("s1", 1, "north", [("n1", "E-4"), ("n2", "E-4")]),
        ("s2", 2, "north", [("n3", "E-4")]),
        ("s3", 2, "spur", [("p2", "D-2")]),
        ("s4", 1, "spur", [("p1", "D-2")]),
    ],
    "outStanding": [("r1", 0, "south", [("", "E-4")] * 3 + [("u2", "E-4")] + [("", "D-2")] * 2)],
}


def location(generation):
    number = str if generation == "b" else int
    parts = [
        {
            "id": number(ID[name]),
            "name": name,
            "type": kind,
            "aSide": [number(ID[n]) for n in a_side],
            "bSide": [number(ID[n]) for n in b_side],
            "length": length,
            "parkingAllowed": parking,
            "sawMovementAllowed": name == "neck",
        }
        | ({} if generation == "b" else {"isElectrified": kind == "RailRoad"})
        for name, (kind, a_side, b_side, length, parking) in PARTS.items()
    ]
    return {"trackParts": without_defaults(parts) if generation == "a" else parts}


def scenario(generation):
    lists = {key: [_train(generation, key, *train) for train in TRAINS[key]] for key in TRAINS}
    types = [
        _type(name) | {"typePrefix": name[0], "needsElectricity": name == "E-4"} for name in TYPES
    ]
    if generation == "a":
        named = [kind | {"displayName": name} for name, kind in zip(TYPES, types, strict=True)]
        return without_defaults(lists | {"trainUnitTypes": named})
    if generation == "b":
        return {key: {"trains" if key[0] == "i" else "trainRequests": lists[key]} for key in lists}
    return {"schemaVersion": 1, "trainUnitTypes": types} | lists


def without_defaults(value):
    if isinstance(value, dict):
        kept = {k: v for k, v in value.items() if v not in (0, "0", "RailRoad", [])}
        return {key: without_defaults(inner) for key, inner in kept.items()}
    return [without_defaults(inner) for inner in value] if isinstance(value, list) else value


def _type(name):
    return {"carriages": int(name[-1]), "length": TYPES[name]}


def _train(generation, key, name, figure, track, units):
    seconds, index = (0, figure) if "Standing" in key else (figure, 1.0)
    if generation == "a":
        members = [{"id": unit or "****", "typeDisplayName": kind} for unit, kind in units]
        place = {"sideTrackPart": str(ID["gate"]), "parkingTrackPart": str(ID[track])}
        return {
            "id": name,
            "time": str(seconds),
            "members": members,
            "standingIndex": index,
        } | place
    if generation == "b":
        members = [{"id": u, "type": _type(kind) | {"displayName": kind[0]}} for u, kind in units]
        members = [{"trainUnit": member} for member in members] if key[0] == "i" else members
    else:
        members = [
            {"id": u or None, "typePrefix": kind[0], "carriages": int(kind[-1])}
            for u, kind in units
        ]
    keys = ["displayName", "trainUnits", "leaveTrackPart", "lastParkingTrackPart"]
    keys = ["id", "members", "entryTrackPart", "firstParkingTrackPart"] if key[0] == "i" else keys
    times = {"arrival": seconds, "departure": seconds, "standingIndex": index}
    return dict(zip(keys, [name, members, ID["gate"], ID[track]], strict=True)) | times


def run_import(folder, yard=None, trains=None, name="scenario_day", layout=False):
    """The printed lines. The default is the newest generation; text is written as it is."""
    folder.mkdir(exist_ok=True)
    paths = folder / "location.json", folder / f"{name}.json"
    for path, content in zip(paths, (yard or location("c"), trains or scenario("c")), strict=True):
        path.write_text(content if isinstance(content, str) else json.dumps(content))
    return import_case(*paths, folder, layout)


def case_files(folder):
    """The arguments of read_case for the one case in the folder."""
    (blocks,) = folder.glob("inputs/*/*.csv")
    name = f"{blocks.parent.name}/{blocks.stem}"
    return (
        name,
        blocks.with_name("depot.yaml"),
        blocks,
        None,
        folder / f"config/overrides/{name}.yaml",
        None,
    )


def imported(folder, yard=None, trains=None, layout=False):
    lines = run_import(folder, yard, trains, layout=layout)
    return read_case(*case_files(folder)), "\n".join(lines)
