"""Which of the bounds for free decisions is worth its time."""

from shuntplan._parking.bounds.relaxation import relaxation_bound
from shuntplan._parking.rules.demands import demands, may_exchange, may_wait
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.results import Bound, Cost


def relaxed(case: Case, cost: Cost, packed: Bound, deadline: Deadline) -> Bound:
    """Builds on the packing's bound, which alone holds under exchanges and waits."""
    if packed.proves(cost) or any(demand.wait_in or demand.wait_out for demand in demands(case)):
        return packed
    weights = case.settings.weights
    extras = [2 * weights.exchange] * may_exchange(case) + [weights.wait] * may_wait(case)
    if not extras:
        return relaxation_bound(case, cost, packed, deadline)
    # A plan either makes no exchange or wait, or pays for one on top of the packing. That adds
    # so little that it is only worth the time where it could complete a proof.
    with_extra = Bound(packed.unparked, packed.total + min(extras))
    if not with_extra.proves(cost):
        return packed
    without = relaxation_bound(case, cost, packed, deadline)
    return Bound(packed.unparked, min(without.total, with_extra.total))
