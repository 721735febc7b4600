from .cosimulation import cosimulate as cosimulate
from .handover import write_handover as write_handover
from .synthesis import Synthesis as Synthesis
from .synthesis import synthesize as synthesize
from .tools import Tool as Tool
from .tools import require_tools as require_tools
from .tools import tool_versions as tool_versions
from .verdict import Cosimulation as Cosimulation
