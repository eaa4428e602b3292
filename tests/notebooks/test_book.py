from mortlib.compendium.editions import tagged
from tools import book


def figures(cells):
    shown = [(cell, output) for cell in cells for output in cell.get("outputs", [])]
    return [(cell, output) for cell, output in shown if "image/png" in output.get("data", {})]


def test_the_audit_is_a_page_of_its_own_and_checks_are_left_out(notebook, path):
    lesson, *audit = book.pages(path.name, notebook, "").values()
    assert not any(tagged(cell, "check", "audit", "answer", "self-check") for cell in lesson.cells)
    assert len(audit) == any(tagged(cell, "audit") for cell in notebook.cells)
    assert (f"(audit_{path.name})" in lesson.cells[0].source) == bool(audit)
    assert all(cell.source.startswith("<details") for cell in lesson.cells if tagged(cell, "solution"))


def test_each_figure_has_its_own_alt_text(notebook, path):
    cells = [cell for page in book.pages(path.name, notebook, "").values() for cell in page.cells]
    given = [cell.metadata["mystnb"]["image"]["alt"] for cell, _ in figures(cells)]
    assert given == [output.metadata["image/png"]["alt"] for _, output in figures(notebook.cells)]


def test_a_link_to_a_heading_follows_it_to_its_page():
    known = {"03_a.ipynb#one,-two": "audit_03_a.ipynb#one-two"}
    text = "[a](#One,-two) [b](../notebooks/03_a.ipynb#One%2C-two) [c](#elsewhere)"
    assert book.relinked(text, "03_a.ipynb", known) == (
        "[a](audit_03_a.ipynb#one-two) [b](../notebooks/audit_03_a.ipynb#one-two) [c](#elsewhere)"
    )
