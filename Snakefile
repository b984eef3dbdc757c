"""Plans every case in inputs/:  parse -> analyse -> enumerate -> solve -> render, then a summary.

Run it with `snakemake --cores 2` here, or with `shuntplan run` in any planning folder.
Each rule runs its script in workflow/scripts/.
"""

from shuntplan._workflow.layout import SUMMARY, outputs, stage_log
from shuntplan._workflow.run import Run, script

run = Run(workflow)  # waits for other runs, and sets stale results aside


wildcard_constraints:
    case="[^/]+/[^/]+",


rule all:
    input: SUMMARY, run.every_output
    localrule: True


rule parse:
    input: ancient(lambda wildcards: run.sources(wildcards.case))  # content counts, not age
    params: fingerprint=lambda wildcards: run.fingerprint(wildcards.case)
    output: outputs("parse")
    log: stage_log("parse")
    shell: script("parse")


# Later stages go first, so that cases finish one by one.
rule analyse:
    input: outputs("parse")
    output: outputs("analyse")
    log: stage_log("analyse")
    priority: 1
    shell: script("analyse")


rule enumerate:
    input: outputs("parse"), outputs("analyse")
    output: outputs("enumerate")
    log: stage_log("enumerate")
    priority: 2
    shell: script("enumerate")


rule solve:
    input: outputs("parse"), outputs("analyse"), outputs("enumerate")
    output: outputs("solve")
    log: stage_log("solve")
    priority: 3
    shell: script("solve")


rule render:
    input: outputs("parse"), outputs("analyse"), outputs("solve")
    output: outputs("render")
    log: stage_log("render")
    priority: 4
    shell: script("render")


rule summary:
    input: run.every_output
    output: SUMMARY
    localrule: True
    shell: script("summary", per_case=False)


onstart:
    run.start()

onsuccess:
    run.finish(jobs_succeeded=True)

onerror:
    run.finish(jobs_succeeded=False)  # the summary then shows the cases that failed
