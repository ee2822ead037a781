"""What the notebooks show and save. The widgets are in `live` and `explorer`."""

from psq.display.changes import note_changes, read_parameters
from psq.display.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    as_typed,
    label_ends,
    show,
    twin_axes,
    use_style,
)
from psq.display.files import save_csv, save_latex, save_text
from psq.display.labels import axis_label
from psq.display.tables import Table, below, matrix

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "Table",
    "as_typed",
    "axis_label",
    "below",
    "label_ends",
    "matrix",
    "note_changes",
    "read_parameters",
    "save_csv",
    "save_latex",
    "save_text",
    "show",
    "twin_axes",
    "use_style",
]
