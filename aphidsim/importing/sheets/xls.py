"""Excel 97-2003 workbooks, through xlrd, which unlike calamine reports error cells."""

import io

import xlrd

from aphidsim import progress
from aphidsim.importing.sheets.cells import Cell, Sheet
from aphidsim.importing.sheets.xlsx import is_percent_format, percent_text


def read_xls(content: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    codes = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    percent = {
        xf.xf_index for xf in book.xf_list if is_percent_format(codes.get(xf.format_key, ""))
    }

    def value(cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value >= 1 else moment.time()
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent:
            return percent_text(cell.value)
        return cell.value

    sheets = []
    for sheet in book.sheets():
        progress.checkpoint()
        rows = [[value(cell) for cell in sheet.row(index)] for index in range(sheet.nrows)]
        merges = [(top, left, end - 1, right - 1) for top, end, left, right in sheet.merged_cells]
        sheets.append(Sheet(sheet.name, rows, merges, bool(sheet.visibility), bool(book.datemode)))
    return sheets
