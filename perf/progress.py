"""Draws the gap of several solvers against time, in a panel for each problem."""
from importlib.util import find_spec
from pathlib import Path

Curve = list[tuple[float, float]]
COLOURS = {"MegCore": "#0072B2", "LoRADS": "#D55E00", "SDPLR": "#009E73", "CSDP": "#CC79A7"}


def draw(panels: dict[str, dict[str, Curve]], path: Path) -> None:
    if find_spec("matplotlib") is None:
        print("The plot is skipped: Matplotlib is absent.")
        return

    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((3.3 * len(panels), 3.2), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, curves) in zip(row, panels.items()):
        for solver, curve in curves.items():
            axes.loglog([seconds for seconds, _ in curve], [gap for _, gap in curve], color=COLOURS[solver],
                        label=solver, marker="o" if solver == "MegCore" else "")
        axes.axhline(1e-4, color="grey", linewidth=0.6, linestyle=":")
        axes.set(title=title, xlabel="seconds since the process began", ylim=(1e-8, 2))
        axes.minorticks_off()
    row[0].set_ylabel("relative gap or infeasibility")
    row[-1].legend(frameon=False, loc="lower right")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "megcore"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
    print(f"The plot is in {path}.")
