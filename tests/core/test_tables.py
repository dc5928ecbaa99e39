import csv
import io

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from vrlab.core.tables import format_table

texts = st.text('a ,"\né;', max_size=5)
numbers = st.floats(width=32) | st.none()


@given(st.lists(st.tuples(texts, numbers, st.integers(-9, 9) | st.none(), st.booleans())))
def test_it_holds_what_pandas_writes(rows):
    table = pd.DataFrame(rows, columns=["a,b", "number", "count", "flag"])
    table = table.astype({"number": float, "count": "Int64"})
    table = table.assign(label=table["a,b"].astype("category"), mixed=table["count"].astype(object))
    theirs = table.to_csv(index=False, float_format="%.8g", lineterminator="\n")
    assert list(csv.reader(io.StringIO(format_table(table)))) == list(
        csv.reader(io.StringIO(theirs))
    )
