"""Notebooks as they are committed."""

from nbformat import NotebookNode, from_dict

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
# JupyterLab shows the first line of a folded cell, so a solution's must give nothing away.
FOLDED = {"markdown": "<!-- Solution -->\n\n", "code": "# Solution\n"}


def tidy(notebook: NotebookNode) -> NotebookNode:
    """Drop, in place, all that varies from run to run or machine to machine: timings, versions, paths and ids."""
    notebook.metadata = from_dict(
        {"kernelspec": KERNEL, "language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    )
    for place, cell in enumerate(notebook.cells):
        cell.id = f"cell-{place}"
        tags = cell.metadata.get("tags")
        cell.metadata = from_dict({"tags": tags} if tags else {})
        if tags and "solution" in tags:
            cell.source = FOLDED[cell.cell_type] + cell.source.removeprefix(FOLDED[cell.cell_type])
            cell.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}
        if cell.cell_type == "code":
            cell.outputs = _joined_streams(cell.outputs)
    return notebook


def _joined_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    # Where a kernel splits printed text into messages depends on timing.
    joined: list[NotebookNode] = []
    for output in outputs:
        if output.output_type == "stream" and joined and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined
