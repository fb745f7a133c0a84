"""What each column and key means. A name means the same in every file that has it."""

from hgats.tabular.columns import Columns
from hgats.tabular.guides import Meanings

_LINES = """
facility_id: The plant's ORIS code.
location: The unit, stack or pipe, as the plan has it.
unit_id: The unit, as the plan has it.
id: The ID of the unit, stack or pipe.
date: The day.
hour: 0 to 23, in standard time.
minute: The start of the six minutes: 0, 6, 12 and so on.
time: As HH:MM, in standard time.
operating_time: The part of the hour that it ran, 0 to 1.
operating_state: Empty is normal.
gross_load_mw: The gross load, in MW.
steam_load_klb_hr: The steam load, in 1,000 lb/hr.
grid_mw: For cogeneration: the power sent to the grid.
process_steam_mw: For cogeneration: the process steam, in MW.
process_steam_mmbtu_hr: Or the same in mmBtu/hr.
hg_ugscm: Mercury, in µg/scm.
hg_high_range_ok: A reading above the low range was taken on a sound high range.
flow_scfh: The stack's flow, in scfh.
flow_acfh: Or its actual flow, with its temperature and pressure.
stack_temperature_f: The stack's temperature, in °F.
stack_pressure_inhg: The stack's pressure, in inHg.
moisture_pct: Moisture, in percent.
so2_ppm: SO₂, in ppm.
nox_ppm: NOₓ, in ppm.
co2_pct: CO₂, in percent.
o2_pct: O₂, in percent.
o2_wet_pct: O₂ on a wet basis, in percent.
so2_inlet_ppm: SO₂ before the control device.
o2_inlet_pct: O₂ before the control device.
co2_inlet_pct: CO₂ before the control device.
so2_lb_mmbtu: The SO₂ rate, in place of ppm and diluent.
so2_inlet_lb_mmbtu: The same, before the control device.
controls_ok: The controls are documented to have worked.
so2_controls_ok: The SO₂ controls are documented to have worked.
nox_controls_ok: The NOₓ controls are documented to have worked.
nox_parameters_ok: The unit ran within the parameters of its NOₓ curve.
bypass: The gas bypassed the monitors.
operational_bin: The hour's bin, where the plan has them in place of load.
opacity_pct: The six-minute average, in percent.
fuel: The fuel burned.
fuels: The fuels burned.
fuel_time: The part of the hour that this fuel burned. Empty is the operating time.
fuel_flow: In the plan's unit. Empty if the meter gave nothing.
heat_input_mmbtu: That fuel's heat input, in mmBtu.
heat_input_mmbtu_hr: The heat input, in mmBtu/hr.
sulfur_pct: Of oil or coal: sulfur, in percent by weight.
sulfur_gr_hscf: Of gas: sulfur, in grains per 100 scf.
gcv_btu_lb: Of oil or coal: the gross calorific value, in Btu/lb.
gcv_btu_hscf: Of gas: the gross calorific value, in Btu per 100 scf.
density_lb_gal: Of oil: the density, in lb/gal.
carbon_pct: Carbon, in percent by weight.
ash_pct: Ash, in percent by weight.
material: A fuel's name, or sorbent.
tons: The day's tons.
trap_id: The trap's own ID.
start_date: The day that sampling began.
start_hour: Its first hour, 0 to 23.
end_date: The day that sampling ended.
end_hour: Its last hour, 0 to 23.
section_1_ug: Mercury in the first section, in µg.
section_2_ug: Mercury in the second section, in µg.
section_3_ug: Mercury in the spiked section, in µg.
spike_ug: The spike, in µg.
volume_dscm: The gas sampled, in dry standard cubic meters.
target_rate_lpm: The target sampling rate, in L/min.
pre_leak_lpm: The leak before sampling, in L/min.
average_rate_lpm: The average sampling rate, in L/min.
post_leak_lpm: The leak after sampling, in L/min.
sample_rate_lpm: The hour's sampling rate, in L/min.
flow_ratio_accepted: The flow ratios were accepted, though out of range.
condition: Empty is analysed; else lost, damaged, broken or missing.
backup: The trap is of a backup system.
expected_ugdscm: The expected concentration, in µg/dscm.
parameter: What the monitor measures.
name: What it is called. The rows of one test share a name, or else a date and time.
span: The monitor's span.
range: Of a monitor that has two.
reference: The value of the reference gas, method or meter.
response: Of an injection: what the monitor read.
monitor: Of an audit's run: what the monitor read.
reference_b: The second of paired reference trains.
monitor_b: The second of paired sorbent traps.
minutes: How long it took.
used: The run counts in the audit.
valid: The run is sound.
load: Of a flow audit's run.
normal_load: Of a flow audit.
second_load: Of a flow audit.
second_load_normal: The second load is a normal one too.
stack_area_ft2: The stack's area, in square feet.
differential_pressure: The flow monitor is of that type.
default_bias_factor: A low emitter takes the default bias factor.
nox_diluent: The audit is of the NOₓ rate, in lb/mmBtu.
wet: The side that measured wet, where only one did.
completed: When it ended, in standard time.
meter: What the flowmeter read.
upper_range_value: The flowmeter's upper range value.
first_hour: Of the baseline.
last_hour: Of the baseline.
certified: When it was certified before, under part 75. A day will do.
basis: Of the readings.
max_potential_hg_ugscm: The maximum potential mercury, in µg/scm.
max_potential_flow_scfh: The maximum potential flow, in scfh.
max_potential_co2_pct: The maximum potential CO₂, in percent.
max_potential_so2_ppm: The maximum potential SO₂, in ppm.
max_potential_nox_lb_mmbtu: The maximum potential NOₓ rate.
max_load_mw: The maximum hourly load, in MW.
max_flow: The maximum hourly flow.
default_moisture_pct: In place of a moisture monitor.
gases: The gases that are monitored.
units: The units on a common pipe.
peaking: It is a peaking unit.
nox_curve: NOₓ comes from a load curve (appendix E).
heat_input_only: No SO₂ or CO₂ is computed.
capacity_factors_pct: Of years outside the files, like { 2008 = 6.2 }.
contract: The contract's maxima, like { sulfur_pct = 0.5 }.
commenced_construction: Or its reconstruction.
initial_test_completed: No rolling average is judged before it.
company: For the report.
address: For the report.
capacity_mw: The design capacity, in MW.
capacity_mmbtu_hr: The design capacity, in mmBtu/hr.
demonstrated_mmbtu_hr: The capacity that it has shown, if lower.
scrubber: Needed for subbituminous coal.
pretreatment_pct: The sulfur removed from the fuel before it is burned.
max_coal_capacity_pct: The permit's limit on the annual capacity factor for coal.
max_wood_capacity_pct: The same for wood.
f_factor: The site's own, in dscf/mmBtu.
fc_factor: The site's own, in scf of CO₂/mmBtu.
meets_specification: Of distillate oil.
sampled_at: Where the sample was taken.
volume_dscf: The gas sampled, in dry standard cubic feet.
particulate_gr_dscf: Particulate matter, in grains/dscf.
hg_bias_factor: Until an audit that you submit sets one.
flow_bias_factor: Until an audit that you submit sets one.
controls: It has a scrubber or add-on mercury controls.
diluent: The gas that dilution is measured by.
flow_unit: Of the meter; hscf is 100 scf.
recorded_as: What a row of flows holds.
sampling: How often the fuel is sampled.
sulfur_sampling: If sulfur is sampled at other times.
value_used: Which sample holds for an hour.
default_so2_lb_mmbtu: For natural gas, in place of sulfur samples.
density_lb_hscf: Of a gas whose CO₂ comes from its carbon.
co2: What CO₂ is computed from.
apportion_by: What shares a common pipe among its units.
simplified_missing_flow: A peaking unit's missing flow is its maximum.
nox_controls: The hours' controls_ok is then read.
max_heat_input_mmbtu_hr: For the capacity factor.
molecular_weight: By default that of calcium carbonate.
moles_co2_per_mole: By default 1.
limit_pct: The most that a quarter may differ from the baseline.
min_load_mw: The foot of the load range, whose lower quarter is then left out.
ramping_pct: An hour whose load differs by more from a neighbour's is left out.
gasification: It is an integrated gasification combined cycle.
sold_mw: For cogeneration: the power sold.
potential_output_mw: For cogeneration: its potential output.
duct_burner_coal_pct: In a combined cycle, coal's share of the heat.
other_fuels_above_10_pct: The permit requires a capacity factor above 10 percent for other fuels.
so2_method: How SO₂ is measured.
inlet_method: The same, before the control device.
oil_standard: A rate, or 0.5 percent sulfur by weight.
saturated: For Method 17: the gas is saturated with water.
until: The last day that the note is about.
"""
MEANINGS = dict(line.split(": ", 1) for line in _LINES.strip().splitlines())


def meanings_of(columns: Columns) -> Meanings:
    return {column: _of_column(column.name) for column in columns}


def _of_column(name: str) -> str:
    if name.endswith("_ratio"):
        return "Of stack flow to sampling rate, where there is no log."
    return "As YYYY-MM-DD." if name == "date" else MEANINGS.get(name, "")
