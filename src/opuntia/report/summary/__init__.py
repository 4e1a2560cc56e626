"""What an answer means, in a planner's words. Each summary is a `Document`, which renders as text or HTML."""

from opuntia.report.summary.curve import describe_curve
from opuntia.report.summary.document import Document, Table
from opuntia.report.summary.leeway import describe_leeway
from opuntia.report.summary.placement import describe

__all__ = ["Document", "Table", "describe", "describe_curve", "describe_leeway"]
