"""Making an executed notebook the same bytes every time."""

import re
from collections.abc import Collection
from typing import Any

import nbformat
from nbformat import NotebookNode

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {  # exporters need it. It names no version, which would vary.
        "file_extension": ".py",
        "mimetype": "text/x-python",
        "name": "python",
        "nbconvert_exporter": "python",
        "pygments_lexer": "ipython3",
    },
}
LINK = re.compile(r"!?\[([^\[\]]+)\]\(([\w./-]+(?:\.[a-z]+|/)|\.\./[\w./-]+)(?:#[^)\s]*)?\)")
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def _outputs(outputs: list[Any], count: int) -> list[Any]:
    kept: list[Any] = []
    for output in outputs:
        if output.output_type != "stream":
            output.data.pop(WIDGET_VIEW, None)  # it names a widget that died with its kernel
            if "execution_count" in output:
                output.execution_count = count
            kept.append(output)
        elif output.name == "stderr":
            continue  # progress, which the terminal has shown
        elif kept and kept[-1].output_type == "stream":
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept


def unlinked(text: str, beside: Collection[str]) -> str:
    """Return Markdown in which a link to any file but those `beside` it has become text."""
    return LINK.sub(lambda match: match[0] if match[2] in beside else match[1], text)


def tidy(notebook: NotebookNode, beside: Collection[str]) -> bytes:
    """Return the notebook as a file, with links only to the files that will lie `beside` it."""
    kept = []
    count = 0
    for cell in notebook.cells:
        for key in ("papermill", "execution", "trusted"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        if cell.metadata.get("tags") == ["injected-parameters"]:
            continue  # it sets figures_dir. Without it, running this copy overwrites nothing.
        if cell.cell_type == "code":
            count += 1
            cell.execution_count = count
            cell.outputs = _outputs(cell.outputs, count)
        else:
            cell.source = unlinked(cell.source, beside)
        kept.append(cell)
    notebook.cells = kept
    notebook.metadata = nbformat.from_dict(METADATA)
    return f"{nbformat.writes(notebook)}\n".encode()


def summary(notebook: NotebookNode) -> dict[str, str]:
    """Return what the cells tagged `verdict` or `advice` printed, for the build's last lines."""
    return {
        tag: "".join(output.get("text", "") for output in cell.outputs).strip()
        for cell in notebook.cells
        for tag in cell.metadata.get("tags", [])
        if tag in ("verdict", "advice")
    }
