"""The kernel's tuning numbers. None of them affects what is valid, or what a plan costs."""

# Work, in stays looked at.
LOOKUP_WORK, SHIFT_WORK, CHAIN_WORK = 6, 8, 20
LABELS_READ_PER_WORK, LABELS_RESET_PER_WORK = 4, 2

# A good fit leaves just before the stay under it, and leaves a room that others can fill.
HALF_BAD_SPARE, WORST_SPARE = 240, 2880  # minutes
WASTE_WEIGHT, FIT_NOISE = 3, 0.3
PLATFORM_STEPS = 50  # each stay on a platform counts as this part of the platform's price

SAMPLED_SLOTS = 14  # most move times that one route search considers
SLOTS_FILLED, EDGE_SEGMENT_CHANCE = 0.7, 0.5

VARIANTS = 5  # other departures or waits that one insertion tries
EXCHANGE_CHANCE, HOME_CHANCE, WAIT_CHANCE = 0.8, 0.2, 0.6
FARTHEST_EXCHANGE = 300  # departures
PARTNER_WEIGHT = 0.7  # of an eviction, since the partner of an exchange often fits where it was

FEW_UNPARKED, ONE_MORE_CHANCE = 10, 0.4  # among more, two seldom have to do with each other
CLEAR_CHANCE, CLEAR_OR_COSTLY_CHANCE, KEEP_A_TYPE_CHANCE = 0.08, 0.4, 0.8
SWAP_CHANCE, MOMENT_CHANCE = 0.4, 0.5
PLACES_THINNED, STAYS_THINNED = 6, 4  # at most

SHORTEST_CHAIN, TYPICAL_CHAIN = 2, 8  # steps for each block taken out, and further ones
MOVES_REGAINED = 2  # a chain that has fallen further behind than their price is given up
NEWEST_CHANCE, RETRY_CHANCE = 0.8, 0.7
RUIN_NOISE_SHARE, LEAST_NOISE, MOST_NOISE = 0.2, 0.3, 5.0
STRAND_CHANCE, OFTEN_EVICTED = 0.3, 2  # for a standing block that was stranded, or so often evicted
TIGHT_CHANCE = 0.4  # that a ruin starts from a block that lacks slack
