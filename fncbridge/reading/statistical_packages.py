"""The files of Stata, SPSS and SAS, through pyreadstat."""

import io
import re
from collections import Counter
from typing import TYPE_CHECKING, Any

from fncbridge.contracts import Contents, Source
from fncbridge.errors import InputError, describe, import_extra
from fncbridge.runtime.memory import require_memory
from fncbridge.runtime.text import counted, listing

if TYPE_CHECKING:
    import pandas as pd

_MARKS = {
    "read_dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "read_sav": rb"\$FL[23]@",
    "read_sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "read_xport": rb"HEADER RECORD\*{7}LIB",
}


class StatisticalPackages:
    """Stata's .dta, SPSS's .sav, and SAS's .sas7bdat and .xpt."""

    def recognises(self, source: Source) -> bool:
        return any(re.match(mark, source.head) for mark in _MARKS.values())

    def read(self, source: Source) -> Contents:
        from fncbridge.reading.value_labels import apply_labels

        library = import_extra("pyreadstat", "formats", "Reading Stata, SPSS and SAS files")
        function = next(name for name, mark in _MARKS.items() if re.match(mark, source.head))
        content = source.content()

        def read(**options: object) -> Any:
            return getattr(library, function)(io.BytesIO(content), **options)

        try:
            _, metadata = read(metadataonly=True)
            size = 32 * (metadata.number_rows or 0) * metadata.number_columns
            require_memory(size, f"Reading {source.name}", "Filter the columns first")
            frame, metadata = read()
            gaps = frame.columns[frame.isna().any()].tolist()
            notes = []
            # pyreadstat cannot tell the kinds of missing value apart in a transport file.
            if gaps and function != "read_xport":
                with_codes, declared = read(user_missing=True, usecols=gaps)
                notes = _about_declared(frame, with_codes, declared, source)
        except (library.ReadstatError, library.PyreadstatError, ValueError, OverflowError) as error:
            raise InputError(
                f"{source.name} cannot be read ({describe(error)}). Save it again, or as CSV."
            ) from error
        labelled, warnings = apply_labels(
            frame,
            metadata.variable_value_labels,
            metadata.variable_measure,
            source.name,
            source.missing_codes,
        )
        return Contents(
            variables=frame, oriented=False, notes=[*notes, *labelled], warnings=warnings
        )


def _about_declared(
    frame: "pd.DataFrame", with_codes: "pd.DataFrame", metadata: Any, source: Source
) -> list[str]:
    """Counts SPSS's user-missing values, and the lettered ones of Stata and SAS."""
    counts = Counter[str]()
    for name in with_codes.columns:
        if name in metadata.missing_ranges:
            counts[name] = with_codes[name].count() - frame[name].count()
        elif letters := metadata.missing_user_values.get(name):
            counts[name] = with_codes[name].isin(letters).sum()
    if not (counts := +counts):
        return []
    told = listing((f"{count:,} in {name!r}" for name, count in counts.most_common()), quoted=False)
    return [f"{source.name} declares {counted(counts.total(), 'value')} missing: {told}."]
