"""The explorer: every parameter on a slider."""

import html
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from psq.checks import number, whole
from psq.display.dashboard import Dashboard, Snapshot, in_words, snapshot
from psq.display.figures import show
from psq.display.labels import axis_label
from psq.display.live import Live, overload, slider
from psq.model import Costs, Shop, require_papers_model
from psq.optimum import optimize
from psq.scenario import read_costs, read_shop

MAX_N = 200  # keeps a redraw quick
# Each slider's low end, high end and step.
GROUPS: dict[str, dict[str, tuple[float, float, float]]] = {
    "The shop": {
        "lam": (0.1, 20, 0.1),
        "alpha": (0, 60, 0.5),
        "beta": (0.5, 60, 0.5),
        "gamma": (0.5, 60, 0.5),
        "delta": (0.5, 60, 0.5),
    },
    "The costs": {
        "c": (0, 10, 0.1),
        "h": (0, 0.5, 0.01),
        "d": (0, 5, 0.1),
        "kappa1": (0, 0.5, 0.01),
        "kappa2": (0.01, 0.5, 0.01),
    },
    "Your choice": {"n": (0, 40, 1), "theta": (0, 2, 0.01)},
}
RANGES = {name: ends for group in GROUPS.values() for name, ends in group.items()}
_EXAMPLE = vars(Shop()) | vars(Costs()) | {"n": 5, "theta": 0.25}
PAPER = {name: _EXAMPLE[name] for name in RANGES}


class Explorer(Live):
    """Sliders that start at the given shop, beside its costs, its states and its measures."""

    def __init__(self, shop: Shop, costs: Costs, n: int, theta: float) -> None:
        require_papers_model(shop, "the explorer")
        start = vars(shop) | vars(costs)
        start |= {"n": whole("n", n, 0, MAX_N), "theta": number("theta", theta)}
        self.dashboard, self.scenario, self.notice = Dashboard(), widgets.HTML(), widgets.HTML()
        self.reset = widgets.Button(description="The paper's values")
        self.jump = widgets.Button(description="Jump to the optimum", layout={"width": "170px"})
        self.reset.on_click(lambda _: self.move(PAPER))
        self.jump.on_click(self._jump)
        sliders = {name: slider(name, start[name], *ends) for name, ends in RANGES.items()}
        super().__init__(self.dashboard.draw, **sliders)

    def arrange(self) -> list[Any]:
        """Return the children: grouped sliders beside the results, and the scenario below."""
        controls = []
        for title, group in GROUPS.items():
            controls += [widgets.HTML(f"<b>{title}</b>"), *(self.sliders[name] for name in group)]
        controls += [widgets.HBox([self.reset, self.jump]), self.notice]
        return [self.side_by_side(controls), self.scenario]

    def scenario_text(self) -> str:
        """Return the settings as a scenario file. n and θ are what its build will choose."""
        lines = [
            f"{f'{name}: {value:.12g}':<14} # {axis_label(name)}\n"
            for name, value in self.settings.items()
            if name not in ("n", "theta")
        ]
        return "".join(lines)

    def results(self) -> tuple[Figure | None, str]:
        """Return the dashboard and its sentences, or why the shop is unstable."""
        self.notice.value = ""
        self.scenario.value = (
            "<b>As a scenario.</b> Save this as <code>shop.yml</code>, then run "
            "<code>make SCENARIO=shop.yml</code>."
            f'<pre style="line-height:1.3;user-select:all">'
            f"{html.escape(self.scenario_text())}</pre>"
        )
        shop = read_shop(self.settings)
        if not shop.is_stable:
            return None, overload(shop)
        view = self._snapshot()
        return self.view(view), "<br>".join(map(html.escape, in_words(view)))

    def show_still(self) -> None:
        """Show the picture and its sentences as plain output, which GitHub can display."""
        if not read_shop(self.settings).is_stable:
            print("This shop is unstable, so it has no picture. The explorer says why.")
            return
        view = self._snapshot()
        show(self.view(view))
        print(*in_words(view), sep="\n")

    def _snapshot(self) -> Snapshot:
        now = self.settings
        shop, costs = read_shop(now), read_costs(now)
        return snapshot(shop, costs, now["n"], now["theta"], self.sliders["n"].max)

    def _jump(self, _button: object) -> None:
        shop, costs = read_shop(self.settings), read_costs(self.settings)
        if not shop.is_stable:
            self.notice.value = "An unstable shop has no optimum."
            return
        with self.reporting():
            top = self.sliders["theta"].max
            thetas = [k / 100 for k in range(min(int(100 * top), 1000) + 1)]
            best = optimize(shop, costs, thetas, n_max=self.sliders["n"].max)
            self.move({"n": best.n, "theta": best.theta})
            if best.at_limit or best.theta == thetas[-1]:
                self.notice.value = "This sits on a slider's limit: the optimum may lie beyond."
