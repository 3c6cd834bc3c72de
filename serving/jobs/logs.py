"""The service's log: a JSON object a line, holding ids and timings and never an answer from a survey."""

import json
import logging
import sys
import traceback
from pathlib import PurePath

from serving.storage.tables import now

_logger = logging.getLogger("surveyload.service")


def log_to_stderr() -> None:
    _logger.handlers = [logging.StreamHandler(sys.stderr)]
    _logger.setLevel(logging.INFO)
    _logger.propagate = False


def log(event: str, **fields: object) -> None:
    _logger.info(json.dumps({"time": now().isoformat(timespec="milliseconds"), "event": event, **fields}))


def log_fault(error: BaseException, **fields: object) -> None:
    """Where an exception came from. Its message is left out, since it may quote a cell."""
    frames = [
        f"{'/'.join(PurePath(frame.filename).parts[-3:])}:{frame.lineno} {frame.name}"
        for frame in traceback.extract_tb(error.__traceback__)
    ]
    log("fault", **fields, exception=type(error).__name__, traceback=frames)
