"""Writes the blank workbooks in resources/. Run as `python -m scripts.blank_workbook`."""

import datetime
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from aphidsim.paths import RESOURCES

_ROWS_PREPARED = 2000
_DARK, _PALE = "2F6B3A", "E3EFE2"


class Words(NamedTuple):
    """`columns` pairs each header with its help, in the order of `_CHECKS`."""

    counts: str
    guide: str
    advice: tuple[str, ...]
    columns: tuple[tuple[str, str], ...]
    yes_no: str


# Each column's kind of value and its range, and whether it is required.
_CHECKS = (
    *[(None, False)] * 3,
    (("date", 20_000, 73_000), True),
    (("decimal", 0, 1e9), True),
    *[(("decimal", 0, 1e9), False)] * 9,
    (None, False),
    ("yes or no", False),
    (("decimal", -70, 60), False),
    (("decimal", 0, 100), False),
    (("decimal", 0, 3000), False),
)
_BY_SPECIES = (
    "If you count by species, fill in these in place of the total, with 0 for none. Change the "
    "headers to your own species and unit."
)
_BY_SPECIES_ZH = "如按种类计数，请填写这几列以代替总数，未发现填 0。表头可改为您的蚜虫种类和单位。"
BOOKS = {
    "blank-workbook.xlsx": Words(
        "Counts",
        "How to fill it in",
        (
            "Type one row for each count on the first sheet, save, and open the file in APHIDSim.",
            "Only the two dark columns are needed. Leave the others empty or delete them.",
            "A blank means not recorded. If you looked and found none, type 0.",
            "If a field has several rows for one date, you choose to average or to sum them.",
            "Keep all fields and years on that sheet. Earlier years improve the forecast.",
        ),
        (
            ("Field", "The field's name, spelt the same way in every row."),
            ("Grower", "Who gets its bulletin. Two growers may each have a field of one name."),
            ("Crop", "Such as winter wheat. It chooses the threshold."),
            ("Date", "The day of the count, with its year."),
            (
                "Aphids per 100 stems",
                "All aphids together. If you count another way, change the header to "
                "“Aphids per stem”, “Aphids per plant” or “% infested”.",
            ),
            ("Grain aphid per 100 stems", _BY_SPECIES),
            ("Bird cherry-oat aphid per 100 stems", _BY_SPECIES),
            ("Rose-grain aphid per 100 stems", _BY_SPECIES),
            ("Sample size", "The stems or plants examined. It shows how sure the count is."),
            ("Ladybirds", "Adults and larvae, on the same number of stems as the aphids."),
            ("Hoverfly larvae", "On the same number of stems as the aphids."),
            ("Lacewings", "On the same number of stems as the aphids."),
            ("Spiders", "On the same number of stems as the aphids."),
            ("Mummies", "Parasitised aphids, on the same number of stems."),
            ("Crop stage", "A Zadoks or BBCH number, or a name such as booting or flowering."),
            ("Sprayed", "Yes if sprayed since the count before, or better, the date of the spray."),
            (
                "Temperature (°C)",
                "The mean since the count before. You may leave the weather out, and add a "
                "station's file in the program.",
            ),
            ("Humidity (%)", "The mean relative humidity since the count before."),
            ("Rainfall (mm)", "The total since the count before."),
        ),
        "yes,no",
    ),
    "blank-workbook.zh_CN.xlsx": Words(
        "调查数据",
        "填写说明",
        (
            "在第一张工作表中每次调查填一行，保存后用 APHIDSim 打开。",
            "只有深色的两列必须填写，其余各列可以留空或删除。",
            "空白表示没有记录。调查了但没有发现，请填 0。",
            "同一田块、同一日期有多行时，由您选择取平均值还是求和。",
            "所有田块和年份都填在这张表中。往年的数据能让预测更准。",
        ),
        (
            ("田块", "田块名称，每行写法保持一致。"),
            ("种植户", "简报发给谁。不同种植户可以有同名的田块。"),
            ("作物", "如冬小麦。防治指标据此确定。"),
            ("调查日期", "调查当天的日期，须含年份。"),
            (
                "百株蚜量(头)",
                "各种蚜虫的总数。如用其他方式计数，请把表头改为“单茎蚜量”“单株蚜量”或“有蚜株率(%)”。",
            ),
            ("麦长管蚜百株蚜量", _BY_SPECIES_ZH),
            ("禾谷缢管蚜百株蚜量", _BY_SPECIES_ZH),
            ("麦二叉蚜百株蚜量", _BY_SPECIES_ZH),
            ("调查株数", "实际调查的株数，用来衡量调查数的可靠程度。"),
            ("瓢虫", "成虫和幼虫，调查株数与蚜虫相同。"),
            ("食蚜蝇幼虫", "调查株数与蚜虫相同。"),
            ("草蛉", "调查株数与蚜虫相同。"),
            ("蜘蛛", "调查株数与蚜虫相同。"),
            ("僵蚜", "被寄生的蚜虫，调查株数与蚜虫相同。"),
            ("生育期", "Zadoks 或 BBCH 代码，或孕穗期、扬花期等名称。"),
            ("是否施药", "上次调查后施过药填“是”，最好直接填施药日期。"),
            ("平均气温(℃)", "上次调查以来的平均值。气象各列也可以不填，在程序中添加气象站文件。"),
            ("相对湿度(%)", "上次调查以来的平均相对湿度。"),
            ("降水量(mm)", "上次调查以来的总量。"),
        ),
        "是,否",
    ),
}


def blank_workbook(words: Words) -> Workbook:
    book = Workbook()
    book.properties.creator = "APHIDSim"
    book.properties.created = datetime.datetime(2025, 1, 1)
    book.active.title = words.counts
    _lay_out_counts(book.active, words)
    _write_guide(book.create_sheet(words.guide), words)
    for sheet in book:
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    return book


def _lay_out_counts(sheet: Worksheet, words: Words) -> None:
    sheet.freeze_panes = "B2"
    sheet.row_dimensions[1].height = 34
    for index, ((header, hint), (check, required)) in enumerate(
        zip(words.columns, _CHECKS, strict=True), 1
    ):
        cell, letter = sheet.cell(1, index, header), get_column_letter(index)
        cell.font = Font(bold=True, color="FFFFFF" if required else "000000")
        cell.fill = PatternFill("solid", fgColor=_DARK if required else _PALE)
        cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
        cell.comment = Comment(hint, "APHIDSim", height=110, width=280)
        sheet.column_dimensions[letter].width = 14
        rule = DataValidation(allow_blank=True, showInputMessage=True, prompt=hint)
        if isinstance(check, tuple):
            rule.type, rule.formula1, rule.formula2 = check[0], f"{check[1]:.0f}", f"{check[2]:.0f}"
            rule.showErrorMessage, rule.errorStyle, rule.error = True, "warning", hint
            if rule.type == "date":
                sheet.column_dimensions[letter].number_format = "yyyy-mm-dd"
        elif check:
            rule.type, rule.formula1 = "list", f'"{words.yes_no}"'
        rule.add(f"{letter}2:{letter}{_ROWS_PREPARED}")
        sheet.add_data_validation(rule)


def _write_guide(sheet: Worksheet, words: Words) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 24, 80
    for row in ([words.guide], *([line] for line in words.advice), [], *words.columns):
        sheet.append(row)
    sheet["A1"].font = Font(bold=True, size=14, color=_DARK)
    for header, hint in sheet.iter_rows(min_row=len(words.advice) + 3):
        header.font, header.alignment = Font(bold=True), Alignment(vertical="top")
        hint.alignment = Alignment(wrap_text=True, vertical="top")


if __name__ == "__main__":
    for name, book_words in BOOKS.items():
        blank_workbook(book_words).save(RESOURCES / name)
