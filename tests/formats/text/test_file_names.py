from fapmip.formats.sheets.tables.schemas import SCHEMAS
from fapmip.formats.text.file_names import TABLES


def test_every_table_is_known_by_its_name():
    assert set(TABLES) == {*SCHEMAS, "matrix"} - {"neighbours"}
