"""Keys that mean something only with a layout, or only without one.

config.yaml serves depots of both kinds, so only a case's own file is held to this.
"""

from shuntplan._formats.text.node import Node
from shuntplan.model.case import Case
from shuntplan.model.spots import quoted

_WINDOWS = "A train may stand on its platform within arrival_window and departure_window."
_DRIVERS = "Drivers are planned by the depot's crew, or the setting drivers."
_NO_LISTING = "A shunting plan lists routes, not assignments."
_NOT_WITH_LAYOUT = {
    "stay_on_platform": _WINDOWS,
    "waits": _WINDOWS,
    "waiting": _WINDOWS,
    "automatic": "Every block needs moves. Pin some with park and moves, or use freeze_until.",
    "move_gap": _DRIVERS,
    "one_driver_interval": _DRIVERS,
    "assignment_budget": _NO_LISTING,
    "equal_plans_cap": _NO_LISTING,
    "weights.move": "The cost of a move is weights.shunt_move.",
    "weights.broken_train": "Splits and couplings cost weights.split and weights.couple.",
    "weights.mixed_types": "",
    "weights.track": "",
    "weights.exchange": "",
    "weights.wait": "",
}
_NEED_LAYOUT = {
    *("tasks", "shifts", "open", "horizon", "stand_still", "max_overstay"),
    *("late", "failed", "off_duty", "found", "weights.changed_job"),
    *(f"weights.{name}" for name in ("undone", "shunt_move", "split", "couple", "overstay")),
}


def meaningful_keys(case: Case, keys: dict[str, Node]) -> dict[str, Node]:
    """The keys, less those that are reported."""
    if not case.depot.tracks:  # depot.yaml has been reported, so its kind is not known
        return keys
    weights = keys.get("weights")
    inner = weights.entries() if weights and isinstance(weights.value, dict) else {}
    # These two only say what a shunting plan does anyway.
    harmless = {"automatic": case.settings.automatic, "waiting": case.settings.waiting == "free"}
    refused = set()
    for key, node in (keys | {f"weights.{name}": node for name, node in inner.items()}).items():
        if case.depot.layout and key in _NOT_WITH_LAYOUT and not harmless.get(key):
            message = f"{quoted(key)} means nothing in a depot with a layout."
            node.spot.error(
                "not-with-layout", message, f"Remove it. {_NOT_WITH_LAYOUT[key]}".strip()
            )
        elif not case.depot.layout and key in _NEED_LAYOUT:
            message = f"{quoted(key)} means nothing in a depot without a layout."
            node.spot.error("needs-layout", message, "Remove it, or give depot.yaml a layout.")
        else:
            continue
        refused.add(key)
    return {key: node for key, node in keys.items() if key not in refused}
