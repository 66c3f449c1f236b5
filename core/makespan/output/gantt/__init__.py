"""Gantt charts: a lane per machine and a colour per job."""

from makespan.output.gantt.chart import gantt_svg
from makespan.output.gantt.png import gantt_png

__all__ = ["gantt_png", "gantt_svg"]
