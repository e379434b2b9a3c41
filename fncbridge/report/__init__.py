"""Showing a finding as text, CSV, JSON, plots or a web page. These names are for plugins."""

from fncbridge.report.blocks import Block, Grid, number
from fncbridge.report.calls import python_call
from fncbridge.report.figures import COLOURS, MARKERS, axes_for, label, legend_below
from fncbridge.report.presentation import Panel, Presentation
from fncbridge.report.serialising import json_text, versions
from fncbridge.runtime.text import GapNote, LowGapNote, Note, counted, listing

__all__ = [
    "COLOURS",
    "MARKERS",
    "Block",
    "GapNote",
    "Grid",
    "LowGapNote",
    "Note",
    "Panel",
    "Presentation",
    "axes_for",
    "counted",
    "json_text",
    "label",
    "legend_below",
    "listing",
    "number",
    "python_call",
    "versions",
]
