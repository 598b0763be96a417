# Finds the smallest unsatisfiable formulas that config/config.yaml asks for.
from smallunsat.paths import RULES


include: RULES / "common.smk"
include: RULES / "campaign.smk"
include: RULES / "tables.smk"


rule all:
    default_target: True
    input:
        tables=rules.publish.output,
        campaign=feed.outstanding,
