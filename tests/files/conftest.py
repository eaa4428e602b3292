import io

import openpyxl
import pytest

from mortlib.files.opening import Upload


@pytest.fixture(scope="session")
def workbook():
    """Make an .xlsx upload from the rows of each sheet."""

    def make(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        content = io.BytesIO()
        book.save(content)
        return Upload("book.xlsx", content.getvalue())

    return make
