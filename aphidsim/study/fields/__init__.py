"""The adviser's week: all fields at once, this week's counts, and the district's summary."""

from aphidsim.study.fields.settings import FieldsSettings

__all__ = ["FieldsSettings"]
