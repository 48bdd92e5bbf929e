"""What the name of a file says about its content."""

import os
import re
from pathlib import Path

TABLES = (
    "zones",
    "rules",
    "pairs",
    "reuse",
    "channels",
    "exclusions",
    "requests",
    "equipment",
    "matrix",
    "propagation",
    "walls",
)
NETWORK_FILES = {*(f"{table}.csv" for table in TABLES), "var.txt", "dom.txt", "ctr.txt", "cst.txt"}
# A file that is saved beside its place gets an ending such as -2 before its suffix.
LIST_NAME = re.compile(r".*\.(wwb|wsm)(-\w+)*\.(csv|txt)", re.IGNORECASE)


def list_kind(path: str | os.PathLike[str]) -> str | None:
    """wwb or wsm, if the name is that of a list for Wireless Workbench or Systems Manager."""
    match = LIST_NAME.fullmatch(Path(path).name)
    return match[1].lower() if match else None
