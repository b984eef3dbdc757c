"""Override files for HI/weekend as people and programs write them. Each comment says `note`."""

PIN = {"park": {"14": "S7"}, "moves": [{"block": "14", "at": "2005-01-17 07:56", "to": "S1B"}]}

_FIVE, _FOURTEEN = "{block: 5, at: 2005-01-14 16:05}", "{block: 14, at: late}"
SPELLINGS = {
    "empty": "",
    "only comments": "# note\n# note",
    "empty braces": "{}  # note\n",
    "empty keys": "moves:\npark: {} # note\nseed: 3\n",
    "indented": f"moves: # note\n  - {_FIVE} # note\n  # note\n  - {_FOURTEEN} # note\n# note\n",
    "not indented": f"# note\nmoves:\n- {_FOURTEEN}\n- {_FIVE}\n\npark:\n    14: S6\n    5: S1A",
    "long form": "moves:\n  -\n    block: 14 # note\n    at: late\n  - block: 5\n    at: early\n",
    "brackets": f"moves: [ # note\n  {_FIVE}, # note\n  {{block: 14,\n   at: late}}\n]\nseed: 3\n",
    "one line": f"park: {{5: S1A, '14': S6}} # note\nmoves: [{_FIVE}, {_FOURTEEN}]\nclosed: [S2]\n",
    "json": '{"park":{"5":"S1A"}, "automatic": false, "moves": [{"block":14, "at":"late"}]}',
    "json inside": 'park: {"5":"S1A"}\n',
    "markers": f"--- # note\nmoves:\n  - {_FIVE}\n... # note\n",
    "anchors": "moves: # note\n  - &m {block: 14, at: late}\n  - {<<: *m, block: 5}\n",
    "all indented": f"  # note\n  moves:\n    - {_FIVE}\n  seed: 3\n",
    "windows": f"\ufeff# note\r\nmoves:\r\n  - {_FIVE} # note\r\n",
    "hash in text": "sheet: 'a # b' # note\npark: {5: S1A} # note\n",
}
