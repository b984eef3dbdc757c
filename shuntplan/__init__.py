"""Plans where train units park in railway depots.

The command line and the files are the interface. A module or name that starts with an
underscore is private.
"""

__version__ = "0.1.0"
