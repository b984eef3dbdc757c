"""A small yard with a layout, a night in it and a complete plan, for the tests to change."""

from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._formats.actions import read_actions
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan.check import check_actions
from tests.formats.files import read

# G and H lead by S1 to the through tracks 1 and 2, which join again by S2 before the washer.
DEPOT = """\
name: Small
unit: metres
platforms:
  G: {capacity: 0, length: 255, line: A}
  H: {capacity: 0, length: 255, line: A}
tracks:
  1: {capacity: 300}
  2: {capacity: 250}
  W: {capacity: 270, parking: false}
layout:
  S1: {A: [G.B, H.B], B: [1.A, 2.A]}
  S2: {A: [1.B, 2.B], B: [W.A]}
timing: {track: 60, switch: 30}
types:
  X: {change_ends: 120, walk_through: 60, split: 120, couple: 180}
facilities:
  cleaning: {tracks: [1, 2], tasks: [clean], at_once: 2, open: "20:00-05:00"}
  washer: {tracks: [W], tasks: [wash]}
crew: {drivers: 1, walk: 0}
"""
BLOCKS = """\
block,type,size,arrival_time,arrival_platform,arrival_train,departure_time,departure_platform,\
departure_train,departure_position,tasks,start_track,end_track
a,X,100,2027-03-15 20:00,G,10,2027-03-16 06:30,G,21,1,clean 15; wash 20,,
b,X,100,2027-03-15 20:00,G,10,2027-03-16 06:00,G,20,1,clean 15,,
"""
HEADER = "start,end,action,blocks,place,route,task,facility,driver,train\n"
PLAN = """\
20:00:00,20:00:00,arrive,a+b,G,,,,,10
20:00:00,20:02:30,move,a+b,G,G.B>S1>1.A,,,1,
20:02:30,20:04:30,split,a,1,,,,1,
20:04:30,20:19:30,task,a,1,,clean,cleaning,,
20:05:00,20:20:00,task,b,1,,clean,cleaning,,
21:00:00,21:02:30,move,a,1,1.B>S2>W.A,,,1,
21:02:30,21:22:30,task,a,W,,wash,washer,,
21:22:30,21:25:30,reverse,a,W,,,,1,
21:25:30,21:28:00,move,a,W,W.A>S2>2.B,,,1,
05:00:00,05:03:00,reverse,b,1,,,,1,
05:57:30,06:00:00,move,b,1,1.A>S1>G.B,,,1,
06:00:00,06:00:00,depart,b,G,,,,,20
06:27:30,06:30:00,move,a,2,2.A>S1>G.B,,,1,
06:30:00,06:30:00,depart,a,G,,,,,21
"""


def edited(text, *changes):
    """Each change is "old => new"."""
    for change in changes:
        old, new = (part.strip(" ") for part in change.split("=>", 1))
        assert old in text, old
        text = text.replace(old, new)
    return text


def night(folder, depot=DEPOT, blocks=BLOCKS, **files):
    return read(folder, depot=depot, blocks=blocks, **files)


def actions(folder, case, plan=PLAN):
    """The plan's times are those of the night from 15 to 16 March."""

    def dated(row):
        *times, rest = row.split(",", 2)
        return ",".join([*(f"2027-03-{15 + (time < '12')} {time}" for time in times), rest])

    (folder / "actions.csv").write_text(HEADER + "\n".join(map(dated, plan.splitlines())) + "\n")
    return read_actions(case, folder / "actions.csv")


def broken_rules(folder, plan=PLAN, **files):
    case = night(folder, **files)
    return [problem.code for problem in check_actions(case, actions(folder, case, plan))]


def accept(folder, plan=PLAN, **files):
    case = night(folder, **files)
    done = actions(folder, case, plan)
    assert check_actions(case, done) == []
    store_accepted(case, plan_from_actions(case, done), folder / "accepted.yaml")
    return folder / "accepted.yaml"
