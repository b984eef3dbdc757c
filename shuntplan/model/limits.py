"""How large an input may be. docs/inputs.md states the same figures."""

from decimal import Decimal

BLOCKS = 100_000
TASKS = 8  # of one block
TRAIN_BLOCKS = 12  # with a layout
PLACES = 1_000
PERIOD_DAYS = 400
AMOUNT = Decimal(100_000)  # a size, a capacity or a penalty
NAME_LENGTH = 200
COLUMNS = 500
ROWS = 1_100_000  # empty ones too: a spreadsheet may save all that it has
FILE_BYTES = 50 * 2**20
UNPACKED_BYTES = 200 * 2**20  # of a workbook
YAML_DEPTH = 20
YAML_VALUES = 1_000_000  # with every alias expanded
PROBLEMS_OF_A_KIND = 20  # shown, for each file
