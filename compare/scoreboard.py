"""Solvers side by side: for each and each analysis, what it attempts, how far off it is, and how long it takes."""

from collections import defaultdict
from statistics import median

from .result import Records
from .rows import Row


def scores(solver: str, version: str, rows: list[Row], seconds: dict[str, float]) -> Records:
    by_analysis: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_analysis[row.analysis or ""].append(row)
    records: Records = []
    for analysis, of_analysis in by_analysis.items():
        errors = [abs(row.error) for row in of_analysis if row.error is not None]
        records.append(
            {
                "solver": solver,
                "version": version or None,
                "analysis": analysis,
                "cases": len({row.case for row in of_analysis}),
                "attempted": len({row.case for row in of_analysis if row.verdict != "skipped"}),
                "passed": sum(row.verdict == "pass" for row in of_analysis),
                "failed": sum(row.verdict == "fail" for row in of_analysis),
                "worst_error": max(errors, default=None),
                "median_error": median(errors) if errors else None,
                "seconds": seconds.get(analysis) or None,
            }
        )
    return records
