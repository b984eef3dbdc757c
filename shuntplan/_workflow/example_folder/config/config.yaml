# Settings for all cases. Every setting has a default; these are some of them.
time_limit: 30   # seconds of search for a case
night_window: {from: "00:30", to: "06:30"}   # when blocks may stand on platforms
weights:
  move: 50
  platform: 500
  change: 20     # a change from the accepted plan
