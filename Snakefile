"""Plans every case in inputs/:  parse -> analyse -> enumerate -> solve -> render, then a summary.

Run it with `snakemake --cores 2` here, or with `shuntplan run` in any planning folder.
Each rule runs its script in workflow/scripts/, and logs to results/<case>/logs/<rule>.log.
"""

from shuntplan._workflow.paths import SUMMARY, outputs
from shuntplan._workflow.snakefile import WorkflowRun, script

run = WorkflowRun(workflow)  # waits for other runs, and sets stale results aside


wildcard_constraints:
    case="[^/]+/[^/]+",
    listing="assignments|routes",


rule all:
    input: SUMMARY, run.every_output
    localrule: True


# The case's files are in this fingerprint, not in `input`: their content counts, not their age.
rule parse:
    params: run.fingerprint("parse")
    output: outputs("parse")
    shell: script("parse")


# Later stages go first, so that cases finish one by one.
rule analyse:
    input: run.outputs_of("parse")
    params: run.fingerprint("analyse")
    output: outputs("analyse")
    priority: 1
    shell: script("analyse")


rule enumerate:
    input: run.outputs_of("parse", "analyse")
    params: run.fingerprint("enumerate")
    output: outputs("enumerate")
    priority: 2
    shell: script("enumerate")


rule solve:
    input: run.outputs_of("parse", "analyse", "enumerate")
    params: run.fingerprint("solve")
    output: outputs("solve")
    threads: run.threads
    priority: 3
    shell: script("solve")


rule render:
    input: run.outputs_of("parse", "analyse", "solve")
    params: run.fingerprint("render")
    output: outputs("render")
    priority: 4
    shell: script("render")


rule summary:
    input: run.every_output
    output: SUMMARY
    localrule: True
    shell: script("summary")


onstart:
    run.start()

onsuccess:
    run.finish(jobs_succeeded=True)

onerror:
    run.finish(jobs_succeeded=False)  # the summary then shows the cases that failed
