"""What surrounds the stages: finding cases, launching Snakemake, and keeping results honest.

Paths are relative to the planning folder, which is the working directory.
"""
