"""The standard requirements of §60.4106 in plain words, for applications and permits."""

from hgats.program.parameters import Program


def budget_name(program: Program) -> str:
    """What its units and permits are called by."""
    return "Hg Budget" if program.is_mercury else program.code


def standard_requirements(program: Program) -> list[str]:
    section, unit = program.section("standard_requirements"), program.unit
    monitoring = f"§{program.section('monitoring')} to {program.cite('heat_input_data')}"
    return [
        "Permit. The representative applies on time and gives what more the authority needs. The "
        f"owners and operators hold a permit, and operate as it says. {section}(a)",
        f"Monitoring. Each unit's {program.pollutant} is monitored, recorded and reported under "
        f"{monitoring}, and those measurements decide compliance. {section}(b)",
        f"Emissions. For each year from {program.first_control_period}, or from a unit's later "
        "deadline for certifying its monitors, the source's account holds by the transfer deadline "
        f"one allowance, of that year or older, for each {unit} that its units emitted. An "
        f"allowance is a limited authorization, not a property right. {section}(c)",
        f"Excess emissions. The owners and operators surrender {program.deductions.penalty_ratio} "
        f"allowances for each excess {unit}, besides any fine. Each such {unit}, and each day of "
        f"that year, is a separate violation. {section}(d)",
        "Records. The certificate of representation, monitoring data, submissions and the papers "
        f"behind them are kept at the source for {program.permits.record_keeping_years} years, "
        f"unless the rule or the authority sets another time. {section}(e)",
        "Liability. What binds the source, a unit or the representative also binds the owners and "
        f"operators. {section}(f)",
        "Other law. Nothing here excuses compliance with the State's plan, another permit or the "
        f"Clean Air Act. {section}(g)",
    ]
