"""A writer for each format. Each `render` takes a document, or the PDF's its `Pages`."""

from aphidsim.i18n import msg

FORMATS = {
    ".pdf": msg("PDF document"),
    ".docx": msg("Word document"),
    ".html": msg("Web page"),
    ".xlsx": msg("Excel workbook"),
}
# A message is written from the advice itself, and has no document.
MESSAGE = ".txt"
REPORT_FORMATS = {**FORMATS, MESSAGE: msg("Short message")}
