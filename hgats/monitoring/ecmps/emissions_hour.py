"""One hour of a quarterly emissions file, as rows of our own files of readings and of flows."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from hgats.errors import quoted
from hgats.monitoring.ecmps import emissions_codes as codes
from hgats.monitoring.ecmps.reading import Node
from hgats.monitoring.fuel_names import table_1_row
from hgats.monitoring.gases.factors import TABLE_1, Factor
from hgats.monitoring.plan import Location
from hgats.monitoring.plan.fuels import Metered, MeteredFuel
from hgats.monitoring.plan.gases import Fuel

Row = dict[str, object]

_VALUE, _ADJUSTED, _CODE = "unadjustedHourlyValue", "adjustedHourlyValue", "parameterCode"
_FACTORS: dict[Factor, str] = {"f_factor": "fdFactor", "fc_factor": "fcFactor"}
_O2 = {"D": "o2_pct", "W": "o2_wet_pct"}


@dataclass
class HourReader:
    node: Node
    stated: dict[str, Decimal] = field(default_factory=dict)
    """The file's own figures, by the column of computed hours."""
    passed_over: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def load(self) -> Row:
        if (load := self.node.number_or_none("hourLoad")) is None:
            return {}
        if column := self.node.choice("loadUnitsOfMeasureCode", codes.LOADS):
            return {column: load}
        self.passed_over.append("loads in mmBtu/hr")
        return {}

    def state_derived(self) -> None:
        for code, record in self._derived().items():
            if code not in codes.DERIVED:
                self.passed_over.append(f"derived values of {quoted(code)}")
            elif (value := record.number_or_none(_ADJUSTED)) is not None:
                self.stated[codes.DERIVED[code]] = value

    def readings(self, at: Location | None) -> Row:
        row: Row = {}
        for record in (records := self.node.children(*codes.MONITOR_LISTS)):
            column = record.choice(_CODE, codes.MONITORED)
            if at and column and _is_measured(at, column, record):
                self._add_reading(row, at, _of_oxygen(record) or column, record)
            else:
                self.passed_over.append(f"{record.code(_CODE)}, which the plan does not measure")
        if at is None:
            return row
        is_wet = (at.diluent_basis or at.basis) == "wet" and "co2_pct" not in row
        if is_wet and "o2_wet_pct" not in row and "o2_pct" in map(_of_oxygen, records):
            raise self.node.refusal("has only dry O₂, and the plan says that the diluent is wet")
        if at.diluent != "none" and "nox_ppm" in row and (rate := self._derived().get("NOXR")):
            # The rate's own code tells of the NOₓ system as a whole.
            code = rate.whole_or_none("modcCode", 1, 99) or 0
            _mark(row, "nox", code)
            if codes.METHODS.get(code) == "substitute" and at.nox_mass != "concentration":
                row["nox_ppm"] = None
        if at.operational_bins:
            row["operational_bin"] = self.node.whole_or_none("loadRange", 0, 100) or None
        if at.fuel_names and (fuel := self._fired(at)):
            row["fuel"] = fuel
        return row

    def flows(self, at: Metered | None) -> Iterator[Row]:
        records = self.node.children(*codes.FLOW_LISTS)
        if at is None:
            self.passed_over += ["fuel flows that the plan does not meter"] * len(records)
            return
        values = [each for record in records for each in record.children(codes.FUEL_VALUES)]
        self.passed_over += [codes.FUEL_VALUES] * len(values)
        # A segment of the curve is used only while its parameters and controls are in order.
        rates = [each.raw("segmentNumber") for each in values if each.code(_CODE) == "NOXR"]
        on_curve = "yes" if rates and None not in rates else None
        fuels = set()
        for record in records:
            if (fuel := _metered_fuel(at, record)).name in fuels:
                raise record.refusal(
                    f"is a second meter of {fuel.name}; give the plan a fuel for each, named "
                    'by its fuelCode and monitoringSystemId, as in "PNG 100"'
                )
            fuels.add(fuel.name)
            yield {
                "fuel": fuel.name,
                "fuel_time": record.number("fuelUsageTime"),
                "fuel_flow": _flow(fuel, record),
                "nox_parameters_ok": on_curve,
                "controls_ok": on_curve,
            }

    def _derived(self) -> dict[str, Node]:
        found: dict[str, Node] = {}
        for record in self.node.children(*codes.DERIVED_LISTS):
            if found.setdefault(record.code(_CODE), record) is not record:
                raise record.refusal(f"is the hour's second value of {quoted(record.code(_CODE))}")
        return found

    def _add_reading(self, row: Row, at: Location, column: str, record: Node) -> None:
        """An hour may also have a substitute for the reading, or one from a stack not in use."""
        reading = self._reading(at, record)
        if reading is not None and row.get(column) is not None:
            raise record.refusal(f"is the hour's second reading of {record.code(_CODE)}")
        if row.get(column) is not None:
            return
        row[column] = reading
        code = record.whole_or_none("modcCode", 1, 99) or 0
        _mark(row, column.partition("_")[0], code)
        # These two have an adjusted value wherever the file uses them as they are.
        has_bias = column in ("so2_ppm", "nox_ppm")
        given = (record.number_or_none(key) for key in [_ADJUSTED, _VALUE][: 2 - has_bias])
        if (value := next((each for each in given if each is not None), None)) is not None:
            self.stated[column] = max(value, Decimal(0))

    def _reading(self, at: Location, record: Node) -> Decimal | None:
        if all(record.raw(key) is None for key in ("modcCode", _VALUE, _ADJUSTED)):
            return None
        code = record.whole("modcCode", 1, 99)
        method = codes.METHODS.get(code)
        if method is None:
            raise record.refusal(f"{code:02} is not a code that we know for a reading", "modcCode")
        if method == "trap" and at.method != "sorbent_trap":
            cause = f"{code} is a code of sorbent traps, and the plan has none here"
            raise record.refusal(cause, "modcCode")
        if method == "prescribed":
            self.remarks.append(f"MODC {code} is taken as a reading, at the value that it sets")
            return record.number(_VALUE if record.raw(_ADJUSTED) is None else _ADJUSTED)
        if code == codes.BY_PETITION:
            self.remarks.append(f"MODC {code} is taken as a reading, and so counts as available")
        if method == "zero":
            return Decimal(0)
        return record.number(_VALUE) if method in ("measured", "trap") else None

    def _fired(self, at: Location) -> str | None:
        code = self.node.code_or_none("fuelCode")
        if code and code not in codes.NO_ONE_FUEL:
            return _one_fuel(self.node, {name: name for name in sorted(at.fuel_names)})
        if "SO2R" not in self._derived() or not at.has_flow or not _has_gas(at, "so2"):
            return self._by_f_factor(at)
        fuels = [fuel.name for fuel in at.fuels if fuel.default_so2_lb_mmbtu]
        if len(fuels) != 1:
            raise self._derived()["SO2R"].refusal(
                "is a default rate for equation F-23, so the plan needs just one fuel with a "
                "default_so2_lb_mmbtu, or else the hour a fuelCode"
            )
        return fuels[0]

    def _by_f_factor(self, at: Location) -> str | None:
        """Few hours have a fuelCode, but one that has just one fuel's F-factors burned that."""
        stated = {name: self.node.number_or_none(key) for name, key in _FACTORS.items()}
        given = {name: value for name, value in stated.items() if value}
        found = [
            fuel.name
            for fuel in map(at.fuel_named, at.fuel_names)
            if all(value == _factor(fuel, name) for name, value in given.items())
        ]
        return found[0] if given and len(found) == 1 < len(at.fuel_names) else None


def _factor(fuel: Fuel, name: Factor) -> Decimal | int | None:
    return getattr(fuel, name) or TABLE_1.get(table_1_row(fuel.name), {}).get(name)


def _has_gas(at: Location, gas: str) -> bool:
    return gas in at.gases if at.gases else bool(at.fuel_names)


def _is_measured(at: Location, column: str, record: Node) -> bool:
    """A plant reports every gas to the EPA, though its plan here may be for mercury alone."""
    gas = column.partition("_")[0]
    if gas == "hg":
        return at.method in ("cems", "sorbent_trap")
    if gas in ("so2", "nox"):
        return _has_gas(at, gas)
    if gas in ("co2", "o2"):
        for_moisture = at.needs_moisture and at.default_moisture_pct is None and _of_oxygen(record)
        return gas in (*at.gases, at.diluent) or bool(at.fuel_names or for_moisture)
    return True


def _of_oxygen(record: Node) -> str | None:
    """With no basis of its own, O₂ has the plan's."""
    if record.code(_CODE) != "O2C" or record.raw("moistureBasis") is None:
        return None
    return record.choice("moistureBasis", _O2)


def _mark(row: Row, gas: str, code: int) -> None:
    if codes.METHODS.get(code) == "bypass":
        row["bypass"] = "yes"
    if gas in ("so2", "nox"):
        flag = f"{gas}_controls_ok"
        row[flag] = "yes" if code in codes.ON_CONTROLS else row.get(flag)


def _one_fuel(node: Node, kinds: dict[str, str]) -> str:
    """Of the plan's fuels, by name: the one named for the code (and meter), or else of its kind."""
    code = node.code("fuelCode")
    own = (code, f"{code} {node.code_or_none('monitoringSystemId')}")
    named = [name for name in kinds if name.upper() in own]
    found = named or [name for name, kind in kinds.items() if kind in codes.FUELS.get(code, ())]
    if len(found) != 1:
        among = "more than one" if found else "none"
        raise node.refusal(
            f"{quoted(code)} fits {among} of the plan's fuels ({', '.join(kinds)}); "
            "add that fuel to the plan, or give one the code as its name",
            "fuelCode",
        )
    return found[0]


def _metered_fuel(at: Metered, record: Node) -> MeteredFuel:
    name = _one_fuel(record, {fuel.name: fuel.kind for fuel in at.fuel})
    return next(fuel for fuel in at.fuel if fuel.name == name)


def _flow(fuel: MeteredFuel, record: Node) -> Decimal | None:
    """A mass that was worked out from a volume is no reading: the volume is."""
    by_volume = record.raw("volumetricFlowRate") is not None
    unit = record.choice("volumetricUnitsOfMeasureCode", codes.FLOW_UNITS) if by_volume else "lb"
    if (unit, "rate") != (fuel.flow_unit, fuel.recorded_as):
        raise record.refusal(
            f'is a rate in {unit}, so the plan needs flow_unit = "{unit}" and '
            f'recorded_as = "rate" for {fuel.name}'
        )
    source = "sourceOfDataVolumetricCode" if by_volume else "sourceOfDataMassCode"
    if not record.choice(source, codes.IS_METERED):
        return None
    return record.number("volumetricFlowRate" if by_volume else "massFlowRate")
