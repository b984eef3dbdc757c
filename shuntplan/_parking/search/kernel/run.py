"""One run's parameters, counters and working space, which are no part of any plan."""

from shuntplan._parking.search.kernel.solution import BlockSet, StayRow
from shuntplan._solving.chance import Generator, below, uniform
from shuntplan._solving.jit import inner
from shuntplan._solving.records import Array, Long, Record, record


@record
class ChainParams(Record):
    # Annealing ends at this much work, at the target, or at a plan in hand with `enough_loss`.
    until: Long
    target_loss: Long
    target_cost: Long
    enough_loss: Long
    temperature: float
    moves_allowed: bool
    copying: bool  # only accepted routes may be taken
    ousted: int  # a block that is kept off the tracks at `ousted_at`, or NONE
    ousted_at: Long
    longest_chain: int
    least_eviction: float  # each chain draws the price of an eviction from this range
    most_eviction: float
    keep_weights: bool  # evictions stay dear from one chain to the next
    repair_share: float  # of the chains, while a block is unparked
    repair_factor: float  # the most by which those raise the price of an eviction
    noisy_share: float
    fit: float  # the price of a bad fit


@record
class Mark(Record):
    """What the run knows of one block."""

    reinsertions: int
    chain: Long  # in which they were counted
    evicted: Long  # the last `stamp` under which it was a victim


@record
class PathNode(Record):
    """A time at which a stay may begin or end."""

    time: Long
    leg: int  # or NONE
    slot: int  # or NONE


@record
class PathLabel(Record):
    """The cheapest way to stand on a place until a node."""

    cost: float
    stays: int
    mode: int
    node: int  # where the last stay begins
    place: int  # of the stay before


@record
class DraftRoute(Record):
    stays: int
    departure: int
    stay: Array[StayRow]


@record
class ChainRun(Record):
    params: ChainParams
    random: Generator
    work: Long
    improved_at: Long
    queued: int
    queue: Array[int]  # the blocks that FILL parks
    # The chain.
    chain: Long
    step: Long
    eviction: float  # its price
    noise: float
    pool: BlockSet  # the blocks that it has yet to put back
    mark: Array[Mark]
    # The insertion of one block.
    partner: int  # the block whose departure it would take, or NONE
    node: Array[PathNode]
    label: Array[Array[PathLabel]]  # by node and place
    trial: DraftRoute
    chosen: DraftRoute  # the best trial so far
    # The stay that is being priced.
    probe: StayRow
    stamp: Long
    victims: int
    victim: Array[int]  # the blocks in its way
    near: Array[int]  # the answer of `timelines.overlapping`
    affected: Array[int]  # stays whose slack may have changed


@inner
def log_uniform(run: ChainRun, least: float, most: float) -> float:
    """Every order of magnitude in the range is equally likely."""
    return least * (most / least) ** uniform(run.random)


@inner
def any_of(run: ChainRun, blocks: BlockSet) -> int:
    return blocks.member[below(run.random, blocks.size)]


@inner
def reinsertions(run: ChainRun, b: int) -> int:
    """How often this chain has had to put the block back."""
    return run.mark[b].reinsertions if run.mark[b].chain == run.chain else 0
