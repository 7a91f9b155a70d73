"""The script that tells the pages which kinds there are, and what a figure's meanings look like."""

import json
from dataclasses import asdict
from functools import cache

from refugia.figures import styles
from refugia.kinds.registry import job_kinds
from refugia.patterns.classify import PATTERN_KINDS
from refugia.resources import FRONTEND_DIR

_KINDS_DIR = FRONTEND_DIR / "static" / "js" / "kinds"


@cache
def registry_script() -> str:
    kinds = {
        name: {
            "title": kind.title,
            "scripts": sorted(script.name for script in (_KINDS_DIR / name).glob("*.js")),
            "hasFrames": kind.has_frames,
            "takesNear": "near" in kind.request_type.model_fields,
            "subjectField": kind.subject_field,
        }
        for name, kind in job_kinds().items()
    }
    exported = {
        "KINDS": kinds,
        "PATTERN_KINDS": PATTERN_KINDS,
        "STYLES": styles.STYLES,
        "SERIES": styles.SERIES,
        "SERIES_DASHES": styles.SERIES_DASHES,
        "FAINT": styles.FAINT,
    }
    lines = (
        f"export const {name} = {json.dumps(it, default=asdict)};" for name, it in exported.items()
    )
    return "\n".join(lines)
