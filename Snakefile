# replay or simulate → collect → render → report. docs/workflow.md explains the settings.
import gc
import sys

gc.disable()  # while the libraries load: it would go over their objects again and again
sys.path[:0] = [workflow.basedir, f"{workflow.basedir}/src"]
from factorbreaks._core.errors import InputError
from pipeline.catalog import NAME
from pipeline.store.cache import take_over
from pipeline.workflow.rules import Rules

if workflow.is_main_process:  # a cluster's jobs read this file too
    take_over()
try:
    jobs = Rules(config)
except InputError as error:
    sys.exit(f"error: {error}")
gc.freeze()
gc.enable()

FIGURE = multiext("figures/{scale}/{exhibit}", ".pdf", ".png")
TABLE = multiext("tables/{scale}/{exhibit}", ".csv", ".md", ".tex", ".html")

wildcard_constraints: scale="smoke|quick|full", paper=NAME, design=NAME, estimator=NAME, name=NAME

localrules: collect  # a second's work, not worth a cluster's queue

onsuccess: print(jobs.where_to_look(), file=sys.stderr)

rule all:
    input: f"report/{jobs.config.scale}/index.html", jobs.targets
    message: "Finishing"

checkpoint replay:
    input: jobs.calibration
    output: "results/{scale}/replays/{paper}/{design}.{estimator}.{key}.json"
    message: "Replaying {wildcards.paper}: {wildcards.estimator} on {wildcards.design}"
    run:
        jobs.run("replay", output, threads)

rule simulate:
    input: jobs.calibration
    output: "results/{scale}/shards/{paper}/{design}.{estimator}.{key}.parquet"
    message: "Simulating {wildcards.paper}: {wildcards.estimator} on {wildcards.design}"
    run:
        jobs.run("simulate", output, threads)

rule collect:
    input: lambda wildcards: jobs.parts(wildcards, checkpoints.replay)
    output: "results/{scale}/outcomes/{paper}/{design}.{estimator}.{key}.parquet"
    message: "Collecting {wildcards.paper}: {wildcards.estimator} on {wildcards.design}"
    run:
        jobs.run("collect", output, threads)

rule whole:  # not at the full scale, where the archive has a say
    input: jobs.calibration
    output: "results/{scale}/outcomes/{paper}/{design}.{estimator}.{key}.parquet"
    wildcard_constraints: scale="smoke|quick", key=jobs.keys_of_short_studies()
    message: "Simulating {wildcards.paper}: {wildcards.estimator} on {wildcards.design}"
    run:
        jobs.run("whole", output, threads)

ruleorder: whole > collect

rule analyse:
    output: "results/{scale}/applications/{paper}/{name}.{key}.zip"
    threads: jobs.threads
    message: "Analysing {wildcards.paper}: {wildcards.name}"
    run:
        jobs.run("analyse", output, threads)

rule table:
    input: jobs.inputs
    output: TABLE
    wildcard_constraints: exhibit=jobs.names("table")
    message: "Rendering {wildcards.exhibit}"
    run:
        jobs.run("exhibit", output, threads)

use rule table as figure with:
    output: FIGURE
    wildcard_constraints: exhibit=jobs.names("figure")

use rule table as figure_with_table with:
    output: FIGURE, TABLE
    wildcard_constraints: exhibit=jobs.names("figure_with_table")

use rule table as claims with:
    output: "tables/{scale}/{exhibit}.csv"
    wildcard_constraints: exhibit=f"{NAME}/claims"

rule compared:  # only when asked for by name, since the report writes them all
    input: jobs.compared_inputs
    output: multiext("tables/{scale}/{exhibit}_compared", ".csv", ".md", ".tex", ".html")
    wildcard_constraints: exhibit=jobs.names_with_layouts()
    message: "Setting {wildcards.exhibit} beside the paper's"
    run:
        jobs.run("compared", output, threads)

rule report:
    input: jobs.report_inputs
    output: "report/{scale}/index.html", "tables/{scale}/claims.csv", "tables/{scale}/scorecard.md"
    message: "Building the ledger and the report"
    run:
        jobs.run("report", output, threads)
