"""The kernel's one entry."""

from math import log

from shuntplan._shunting.search.kernel import changes, itineraries, journal, replay
from shuntplan._shunting.search.kernel.chance import below, happens, member, uniform
from shuntplan._shunting.search.kernel.compiling import inner, merged
from shuntplan._shunting.search.kernel.records import CHANGES, NONE, Record
from shuntplan._solving.jit import entry

BUILD, ANNEAL, RECORD = range(3)

_STEP_WORK = 3  # drawing a change and restoring a checkpoint take as long as this many trips
_BLOCKS_PER_WORK = 32
_LOOK_BACK = 6  # positions


@inner
def _build(data: Record, plan: Record, memory: Record, scratch: Record) -> None:
    """Gives new trips to the trains of the blocks that are marked as `unplanned`."""
    for block in range(data.blocks):
        if memory.unplanned[block] and not plan.missing[block]:
            journal.begin(plan, memory)
            itineraries.rebuild(data, plan, memory, scratch, block)
            journal.commit(plan, memory)


@inner
def _draw_position(plan: Record, memory: Record, scratch: Record, params: Record) -> int:
    """Any trip, or one that may be the cause of some trouble."""
    memory.aimed_at = NONE
    if memory.troubles == 0 or not happens(scratch, params.focus):
        return below(scratch, plan.trips - 1)
    position = memory.aimed_at = memory.troubled[below(scratch, memory.troubles)]
    trip, drawn = journal.at(plan, position), uniform(scratch)
    if trip.culprit != NONE and (drawn < 0.45 or trip.count == 0):
        later = journal.after(plan, position, trip.culprit)
        earlier = journal.before(plan, position, trip.culprit)
        position = later if drawn < 0.15 or earlier == NONE else earlier
    elif drawn < 0.45:
        position -= 1 + below(scratch, _LOOK_BACK)
    elif drawn < 0.75 and trip.count:
        block = member(scratch, trip)
        position = journal.before(plan, position, block)
        if happens(scratch, 0.25):
            position = journal.before(plan, position, block)
    return position if 0 <= position < plan.trips - 1 else below(scratch, plan.trips - 1)


@inner
def _keep_if_best(data: Record, plan: Record, memory: Record) -> None:
    score, best = memory.score, memory.best_score
    rank, to_beat = (
        (score.loss, score.undone, score.cost),
        (best.loss, best.undone, best.cost - 1e-6),
    )
    if score.faults == 0 and (score.loss, score.undone) <= (best.loss, best.undone):
        memory.was_sound = True
    if score.faults or (memory.has_best and not rank < to_beat):
        return
    memory.has_best, memory.best_score = True, score
    memory.best.trips = memory.best.minted = plan.trips
    for position in range(plan.trips):
        memory.best.trip[position] = journal.at(plan, position)
    for block in range(data.blocks):
        memory.best.missing[block], memory.best.due[block] = plan.missing[block], plan.due[block]


@inner
def _insist(data: Record, plan: Record, memory: Record, params: Record) -> None:
    """Trouble that lasts grows dearer, until the search would rather have other trouble."""
    kept, memory.was_sound = params.relief if memory.was_sound else params.retention, False
    for anchor in range(data.anchors):
        params.urgency[anchor] = 1 + (params.urgency[anchor] - 1) * kept
    for block in range(data.blocks):
        params.task_urgency[block] = 1 + (params.task_urgency[block] - 1) * kept
    for number in range(memory.troubles):
        position = memory.troubled[number]
        trip = journal.at(plan, position)
        if trip.trouble > 0:
            params.urgency[memory.anchor_before[position]] += params.insistence
        if trip.unfinished != NONE:
            params.task_urgency[trip.unfinished] += params.task_insistence


@merged
def _anneal(
    data: Record, plan: Record, memory: Record, scratch: Record, params: Record, work: int
) -> None:
    until = memory.work + work
    while memory.work < until and plan.trips > 1:
        best = memory.best_score
        if memory.has_best and (best.loss, best.undone) <= (
            params.enough_loss,
            params.enough_undone,
        ):
            return
        memory.work += _STEP_WORK + data.blocks // _BLOCKS_PER_WORK
        memory.steps += 1
        if memory.steps % params.patience == 0 and params.insistence:
            _insist(data, plan, memory, params)
            replay.refresh(data, plan, memory, scratch, params)
        drawn, kind = uniform(scratch) * params.odds[CHANGES - 1], 0
        while params.odds[kind] <= drawn:
            kind += 1
        journal.begin(plan, memory)
        if journal.has_room(plan, memory):
            position = _draw_position(plan, memory, scratch, params)
            changes.change(data, plan, memory, scratch, params, kind, position)
        rise = -params.temperature * log(1 - uniform(scratch))
        if (
            memory.dirty_stop
            and not memory.declined
            and replay.replay(data, plan, memory, scratch, params, rise)
        ):
            replay.accept(data, plan, memory)
            _keep_if_best(data, plan, memory)
        else:
            journal.take_back(plan, memory)


@entry
def perform(
    data: Record,
    plan: Record,
    memory: Record,
    scratch: Record,
    params: Record,
    task: int,
    work: int,
) -> None:
    """Each record comes as an array of one."""
    scratch[0].recording, scratch[0].actions = task == RECORD, 0
    if task == BUILD:
        _build(data[0], plan[0], memory[0], scratch[0])
    replay.refresh(data[0], plan[0], memory[0], scratch[0], params[0])
    _keep_if_best(data[0], plan[0], memory[0])
    if task == ANNEAL:
        _anneal(data[0], plan[0], memory[0], scratch[0], params[0], work)
