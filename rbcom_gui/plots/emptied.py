"""What stands in place of a plot that could not be brought up to date."""

from engine.charts.model import Chart


def emptied(chart: Chart, reason: str) -> Chart:
    return Chart(chart.key, chart.title, chart.x, chart.y, placeholder=f"{reason} Press F5 to compute.")
