"""The planning rules, one to a file. They act on the servers that a load and a target need."""

from trunking._sizing.provision import Rule
from trunking._sizing.rules.high_day import HighDay
from trunking._sizing.rules.lines import Lines
from trunking._sizing.rules.occupancy import Occupancy
from trunking._sizing.rules.spans import Spans
from trunking._sizing.rules.split import Split
from trunking._sizing.rules.staff import Staff
from trunking._sizing.rules.voip import Voip

__all__ = ["RULES", "HighDay", "Lines", "Occupancy", "Spans", "Split", "Staff", "Voip"]

# In the order in which they are applied.
RULES: tuple[type[Rule], ...] = (HighDay, Occupancy, Staff, Lines, Spans, Split, Voip)
