"""The instance generator: items, transitions and rules on paths become an Instance."""

from scfsolver._generator.connections import connections
from scfsolver._generator.expressions import Expression
from scfsolver._generator.function import Steps
from scfsolver._generator.generator import Generator
from scfsolver._generator.instance import GeneratedInstance

__all__ = ["Expression", "GeneratedInstance", "Generator", "Steps", "connections"]
