"""Tables, plots and the HTML report.

Every `plot_` function draws on the matplotlib axes `ax`, or on a new figure, and returns the axes.
"""

from cirq_dct.report.canvas import save_plot
from cirq_dct.report.circuit_plots import plot_layout, plot_schedule
from cirq_dct.report.coefficient_plot import plot_coefficients
from cirq_dct.report.comparison_plot import plot_comparison
from cirq_dct.report.diagram import circuit_text
from cirq_dct.report.page import html_report, save_report
from cirq_dct.report.result_plots import (
    plot_error_budget,
    plot_fidelity,
    plot_spectrum,
)
from cirq_dct.report.tables import (
    budget_table,
    comparison_table,
    devices_table,
    figures_table,
    signal_table,
)

__all__ = [
    "budget_table",
    "circuit_text",
    "comparison_table",
    "devices_table",
    "figures_table",
    "html_report",
    "plot_coefficients",
    "plot_comparison",
    "plot_error_budget",
    "plot_fidelity",
    "plot_layout",
    "plot_schedule",
    "plot_spectrum",
    "save_plot",
    "save_report",
    "signal_table",
]
