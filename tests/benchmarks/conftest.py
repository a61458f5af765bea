"""Prints each target's measured ratio after pytest-benchmark's own tables."""

# group: the slower and the faster benchmark, and the bound on their ratio
TARGETS = {
    "10 modes, 1,000 elements": ("opensees", "beamcheck", "at least", 3),
    "10 modes, 10,000 elements": ("opensees", "beamcheck", "at least", 3),
    "one crossing": ("opensees", "beamcheck", "at least", 22),
    "100 speeds": ("opensees", "beamcheck", "at least", 90),
    "train, FE side": ("opensees", "beamcheck", "at least", 80),
    "train, all of run": ("opensees", "beamcheck", "at least", 18),
    "axles": ("400", "100", "at most", 6),
    "supports": ("10000", "1000", "at most", 15),
    "stations": ("1000", "100", "at most", 15),
    "a million rows": ("beamcheck", "pandas", "at most", 10),
    "20 exact modes, three spans": ("opensees", "beamcheck", "at least", 1),
    "static and 10 modes, large mesh": ("100000", "10000", "at most", 15),
    "exact side, many spans": ("100", "10", "at most", 15),
    "building, FE side": ("opensees", "beamcheck", "at least", 2),
    "building, exact side": ("opensees", "beamcheck", "at least", 1.2),
    "long frame, FE side": ("5000", "500", "at most", 15),
    "long frame, exact side": ("5000", "500", "at most", 15),
    "beamcheck --help": ("beamcheck", "imports", "at most", 2),
    "beamcheck run crane-girder": ("beamcheck", "imports", "at most", 4),
}


def pytest_terminal_summary(terminalreporter, config):
    runs = config._benchmarksession.benchmarks
    medians = {(run.group, run.extra_info.get("side")): run.stats.median for run in runs if run.stats.data}
    if ("train, FE side", "opensees") in medians:
        medians["train, all of run", "opensees"] = medians["train, FE side", "opensees"]
    if ("building, FE side", "opensees") in medians:
        medians["building, exact side", "opensees"] = medians["building, FE side", "opensees"]
    terminalreporter.section("ratios of medians")
    for group, (slow, fast, sense, bound) in TARGETS.items():
        if (group, slow) in medians and (group, fast) in medians:
            times = medians[group, slow], medians[group, fast]
            ratio = times[0] / times[1]
            met = ratio >= bound if sense == "at least" else ratio <= bound
            terminalreporter.line(
                f"{group:32}{1e3 * times[0]:9.1f} /{1e3 * times[1]:7.1f} ms = {ratio:6.1f}"
                f"   {sense} {bound}: {'met' if met else 'MISSED'}"
            )
    for run in runs:
        if "peak_megabytes" in run.extra_info:
            terminalreporter.line(
                f"peak memory at {run.extra_info['side']} ({run.group}): {run.extra_info['peak_megabytes']} MB"
            )
