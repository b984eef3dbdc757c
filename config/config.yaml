# Settings for every case in this folder. Each line shows its default: remove the # to change it.
# The same keys work for one case in config/overrides/<depot>/<period>.yaml, and win there.
# docs/settings.md says more.

## What the plan may do
#automatic: true            # add the moves and platform nights that are needed
#matching: fixed            # free: departures of one type and size may be exchanged
#waiting: free              # fixed: no waits on platforms but the pinned ones
#arrival_window: 0          # minutes that a block may wait on the platform after it arrives
#departure_window: 0        # and before it departs
#night_window:              # when blocks may be parked on platforms
#  from: "00:30"
#  to: "06:30"
#buffer: 0                  # minutes of delay that each train should be able to have
#horizon:                   # with a layout: when actions may happen
#  from:                    # empty: an hour before the first arrival or departure
#  to:                      # empty: twelve hours after the last
#stand_still: true          # with a layout: no block rolls along its track by itself
#max_overstay: 30           # with a layout: minutes that an action may be drawn out to keep a place

## Drivers
#drivers:                   # empty: the crew, or what the timetable needs; at most 2 without a layout
#one_driver_interval: 20    # one is enough if arriving trains are this many minutes apart
#move_gap:                  # minutes between a move and any arrival, departure or other move
#  one_driver: 20
#  two_drivers: 10

## Costs
#weights:
#  unparked: 1000           # an unparked block
#  unparked_detached: 800   # the same, if it is detached
#  platform: 500            # a platform used for parking, once per period
#  move: 50                 # an automatic move
#  mixed_types: 25          # a track that holds several types
#  broken_train: 10         # each further place that one train's blocks go to or come from
#  track: 1                 # a track used
#  change: 20               # a change from the accepted plan
#  changed_job:             # with a layout: a job that differs from it; empty: change / 4
#  exchange: 2              # a block that takes another's departure
#  wait: 1                  # a minute of waiting on a platform
#  buffer: 12               # a minute that a train lacks of its buffer
#  undone: 200              # with a layout: a task left undone
#  shunt_move: 2            # with a layout: a move
#  split: 5
#  couple: 5
#  overstay: 1              # with a layout: 10 minutes that an action outlasts its least time

## Search
#time_limit: 30             # seconds for one case
#seed: 0
#solver: highs              # or cbc
#assignment_budget: 100000  # most rows for a complete assignments.parquet
#equal_plans_cap: 50        # count equally good plans up to this

## Replays under random delays
#delays:
#  distribution: exponential  # or lognormal, uniform
#  arrival_mean: 3          # minutes
#  departure_mean: 1
#  runs: 1000

## Reading the blocks table; an error names the one that a table needs
#date_order:                # day_first or month_first, for 03/04/2027
#day_starts:                # such as "04:00": with no day given, earlier times are next morning
#week_starts:               # such as Fr: the first day of a weekly pattern
#time_zone:                 # such as Europe/Copenhagen, to count true time when the clocks change
#sheet:                     # the sheet of a workbook

## Timetables as operators keep them; docs/operators.md says more
#columns:                   # such as {time: [Arr, Dep], block: Diagram}
#sheets:                    # of two lists; empty: found by their names
#  arrivals:
#  departures:
#dates:                     # rows with times of day are repeated on each date in this span
#  from:                    # such as 2027-01-11 12:00
#  to:
#standing:                  # such as {EF101: R2}: where units that depart without arriving stand
#carry_from:                # the period before, from whose accepted plan this one goes on
