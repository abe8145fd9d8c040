"""The analyses that a study asks for, beyond damage and loss."""

from dataclasses import replace

from georisk.pipeline.analysis import Analysis
from georisk.pipeline.plan import Plan


def with_analyses(plan: Plan) -> Plan:
    analyses: list[Analysis] = []
    files = list(plan.files)
    if plan.settings.facilities:
        from georisk.pipeline.facilities import Facilities

        facilities = Facilities.screen(plan.settings.facilities.path, plan.settings.study.language)
        analyses.append(facilities)
        files += facilities.files
    if plan.settings.retrofit:
        from georisk.pipeline.retrofit import retrofit_analysis

        analyses.append(retrofit_analysis(plan))
    if plan.settings.uncertainty:
        from georisk.pipeline.uncertainty import uncertainty_analysis

        analyses.append(uncertainty_analysis(plan))
    return replace(plan, analyses=tuple(analyses), files=files)
