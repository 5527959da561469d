"""Libraries that only some features need."""

import importlib
from typing import Any


def require(module: str, *, extra: str, feature: str) -> Any:
    """Import a module, or say how to get it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        remedy = f"run `pip install {package}`, or install scfsolver with its extra [{extra}]"
        raise ModuleNotFoundError(f"{feature} needs {package}, which is missing: {remedy}", name=package) from None
