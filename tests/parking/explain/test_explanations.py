"""Each cause gets its own sentence, with the figures that a planner would check."""

import pytest

from shuntplan._parking.explain import explain
from shuntplan.model.case import Pins
from tests.support.builders import block, event, make_case, make_plan, plan_case, track

APART = [track("S1", platforms=["P1"]), track("S2", platforms=["P2"])]
CROSSING = [block("a", "9:00", "14:00"), block("b", "10:00", "15:00")]


@pytest.mark.parametrize(
    ("case", "sentence"),
    [
        (
            make_case([block("a", "9:00", "12:00", size=12)]),
            "No open track reached from P1 can take block a (X, 12 cars).",
        ),
        (
            make_case(CROSSING, [track("S1", 4)]),
            "Mo 10:00: 8 cars in a yard of 4, which is too short by 4 cars.",
        ),
        (
            make_case([block("a", "9:00", event("9:30", "P2"))], APART),
            "No track serves both block a's arrival at P1 and its departure from P2, "
            "and no time for a move is 20 minutes from all other events.",
        ),
        (
            make_case([*CROSSING, block("c", "20:00", "21:00")], [track("S1")]),
            "Without a further move, blocks a and b cannot all stand on S1 and leave in order; "
            "without any one of them the others can.",
        ),
        (
            make_case(
                [block("a", "1:00", "5:00"), block("b", "2:00", "9:00")],
                pins=Pins(stay_on_platform=("a",)),
                automatic=False,
            ),
            "Mo 02:00: block b arrives at P1, where block a stands for the night.",
        ),
    ],
)
def test_why_a_block_is_unparked(tmp_path, case, sentence):
    (reason,) = plan_case(case, tmp_path).reasons
    assert (reason.kind, reason.sentence, reason.proven) == ("unparked", sentence, True)


@pytest.mark.parametrize(
    ("case", "plan", "sentence"),
    [
        (
            make_case([block("a", "9:00", event("12:00", "P2"))], APART),
            make_plan("a S1 9:00 10:00", "a S2 10:00 12:00"),
            "No track serves both block a's arrival at P1 and its departure from P2, "
            "so it moves to S2 at Mo 10:00.",
        ),
        (
            make_case(CROSSING),
            make_plan("a S1 9:00 14:00", "b S1 10:00 11:00", "b S2 11:00 15:00"),
            "Block b moves from S1 to S2 at Mo 11:00, because it cannot stay: "
            "on S1 it would trap block a, which leaves Mo 14:00.",
        ),
        (
            make_case([block("a", "0:00", "9:00"), block("b", "1:00", "5:00")], [track("S1", 4)]),
            make_plan("a S1 0:00 9:00", "b P1 1:00 5:00"),
            "Mo 01:00: 8 cars in a yard of 4, so block b stands on P1 from Mo 01:00 to Mo 05:00.",
        ),
        (
            make_case([block("a", "9:00", "14:00"), block("b", "9:02", "15:00")], [track("S1")]),
            make_plan("a S1 9:03 14:00", "b S1 9:02 15:00"),
            "Block a waits 3 minutes on P1 after it arrives, because otherwise "
            "on S1 block b would trap it at Mo 14:00.",
        ),
    ],
)
def test_why_a_decision_was_taken(case, plan, sentence):
    assert [reason.sentence for reason in explain(case, plan, proven=False)] == [sentence]


def test_each_side_of_an_exchange_is_explained():
    case = make_case(CROSSING, [track("S1")], matching="free")
    plan = make_plan("a S1 9:00 15:00", "b S1 10:00 14:00", departures={"a": "b", "b": "a"})
    assert [reason.sentence for reason in explain(case, plan, proven=False)] == [
        "Block b takes block a's departure (Mo 14:00), because with its own, "
        "on S1 it would trap block a, which leaves Mo 14:00.",
        "Block a takes block b's departure (Mo 15:00), because with its own, "
        "on S1 block b would trap it at Mo 14:00.",
    ]


def test_pinned_decisions_need_no_reason():
    case = make_case([block("a", "1:00", "5:00")], pins=Pins(stay_on_platform=("a",)))
    assert explain(case, make_plan("a P1 1:00 5:00"), proven=False) == ()


def standing(name, departure):
    return block(name, None, departure, start_track="S1")


@pytest.mark.parametrize(
    ("blocks", "immobile", "plan", "sentences"),
    [
        (
            [standing("u", "5:00"), standing("f", None)],
            ("f",),
            make_plan("u", "f S1 - -"),
            ["Block u is trapped on S1 by block f, which is immobile. It keeps its room on S1."],
        ),
        (
            [standing("u", "5:00"), standing("f", None), block("n", "9:00", "10:00")],
            (),
            make_plan("u", "f S1 - -", "n"),
            [
                "Block u is trapped on S1 by block f, which is there until the end.",
                "On S1, block u, which misses its departure, takes room.",
            ],
        ),
        (
            [block("u", "1:00", "5:00"), block("f", "2:00", None)],
            ("f",),
            make_plan("u", "f S1 2:00 -"),
            ["On S1 it would be trapped by block f, which is immobile."],
        ),
        (
            [block("u", "1:00", "5:00"), block("f", "2:00", None)],
            ("f",),
            make_plan("u S1 1:00 1:30", "u S2 1:30 5:00", "f S1 2:00 -"),
            ["on S1 block f, which is immobile, would trap it at Mo 05:00."],
        ),
    ],
)
def test_a_block_that_cannot_make_way_is_named_with_the_reason(blocks, immobile, plan, sentences):
    case = make_case(blocks, [track("S1"), track("S2", 4)], pins=Pins(immobile=immobile))
    if plan.unparked:
        case = make_case(blocks, [track("S1")], pins=case.pins)
    for reason, sentence in zip(explain(case, plan, proven=False), sentences, strict=True):
        assert sentence in reason.sentence


def test_a_block_is_bound_to_the_end_that_its_train_uses():
    train = event("1:00", train="7")
    blocks = [block("a", train, event("5:00", train="8")), block("b", train, "6:00")]
    blocks.append(block("c", "0:30", "9:00"))
    tracks = [track("S1", 12, ends=2), track("S2")]
    plan = make_plan("a S1 1:00 5:00 A A", "b S1 1:00 3:00 A A", "b S2 3:00 6:00", "c S2 0:30 9:00")
    (reason,) = explain(make_case(blocks, tracks), plan, proven=False)
    assert reason.sentence.endswith("on S1 it would trap block a, which leaves Mo 05:00.")


def test_a_move_that_nothing_forces_is_told_by_what_it_saves():
    blocks = [block("a", "1:00", "9:00"), block("b", "2:00", "8:58")]
    plan = make_plan("a S1 1:00 9:00", "b S1 2:00 5:00", "b S2 5:00 8:58")
    with_buffer, without = (explain(make_case(blocks, buffer=n), plan, False) for n in (10, 0))
    assert with_buffer[0].sentence.endswith("which gives a train more of its buffer.")
    assert without[0].sentence.endswith("as no better plan was found without that.")
