"""Shure's XML: a set of frequencies, and a set of levels for each sweep."""

from math import nan
from xml.parsers import expat

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from fapmip.formats.scans.cells import is_number, level, number
from fapmip.formats.scans.readings import LineError, Readings, frequency_unit, level_unit
from fapmip.formats.text.faults import quoted
from fapmip.model import InputError
from fapmip.model.arrays import Floats


def read_xml_scan(text: str) -> Readings:
    # Handlers in place of a tree, which would take several times as long, and knows no lines.
    sets, parser = _SweepSets(), DefusedXMLParser(forbid_dtd=True).parser
    parser.StartElementHandler, parser.EndElementHandler = sets.start, sets.end
    parser.CharacterDataHandler, parser.ordered_attributes = sets.text.append, False
    blank_lines = text.count("\n", 0, text.index("<"))
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cause = f"it is not valid XML: {expat.ErrorString(error.code) if error.code else error}"
    except DefusedXmlException:
        cause = "a scan may not declare a document type or entities"
    except InputError as error:
        cause = str(error)
    else:
        return sets.readings()
    raise LineError(parser.CurrentLineNumber + blank_lines, cause)


class _SweepSets:
    def __init__(self) -> None:
        self.text: list[str] = []
        self.settings: dict[str, str] = {}
        self.frequencies: list[float] = []
        self.listed: list[float] = []  # of the set that is being read
        self.levels: list[float] = []
        self.sweeps: list[Floats] = []
        self.units: set[tuple[str, str]] = set()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if attributes:
            self.settings |= attributes

    def end(self, tag: str) -> None:
        if tag == "v":
            self.levels.append(level("".join(self.text)))
        elif tag == "f":
            frequency = number(cell := "".join(self.text))
            if frequency is None or not frequency >= 0:
                raise InputError(f"the frequency {quoted(cell)} is not a number")
            self.listed.append(frequency)
        elif tag == "freq_set":
            self.frequencies, self.listed = self.listed, []
        elif tag == "data_set" and self.levels:
            self._end_sweep()
        elif "}" in tag:
            self.end(tag.rpartition("}")[2])

    def _end_sweep(self) -> None:
        levels, self.levels, said = np.array(self.levels), [], self.settings.get
        frequencies, grid = np.array(self.frequencies), (said("start_freq"), said("step_freq"))
        if not self.frequencies and all(is_number(each or "") for each in grid):
            start, step = map(level, grid)
            frequencies = start + step * np.arange(len(levels))
        if len(frequencies) != len(levels):
            raise InputError(f"{len(levels):,} levels go with {len(frequencies):,} frequencies")
        if number(said("scale_factor", "1")) != 1:
            raise InputError("its scale_factor is not 1; export the scan as CSV")
        self.units.add((frequency_unit(said("freq_units", "")), level_unit(said("ampl_units", ""))))
        if len(self.units) > 1:
            raise InputError("its sweeps differ in their units")
        levels[levels == number(said("no_data_value", ""))] = nan
        self.sweeps.append(np.array((frequencies, levels)))

    def readings(self) -> Readings:
        if not self.sweeps:
            raise InputError("it is XML, but has no data_set of levels, as Shure's scans have")
        frequencies, levels = np.hstack(self.sweeps)
        return Readings(frequencies, levels, *self.units.pop())
