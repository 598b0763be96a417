"""Where the installed copies of the workflow's own files are."""

from pathlib import Path

TEMPLATE = Path(__file__).parent / "template"
RULES = (TEMPLATE / "workflow" / "rules").resolve()
SCHEMA = TEMPLATE / "workflow" / "schemas" / "config.schema.yaml"
DEFAULT_CONFIG = Path("config/config.yaml")
