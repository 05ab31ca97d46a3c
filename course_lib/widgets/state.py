"""The plain objects behind the widgets: their settings, their numbers and what they say."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

import ipywidgets as w

from ..engine.compiler import is_compiled


def slider(
    label: str, low: float, high: float, step: float = 1, *, start: float, wide: bool = False
) -> Any:
    """A setting in a range: whole if `step` is an int. A wide one has a row to itself."""
    decimals = len(str(step).partition(".")[2])
    kind = partial(w.FloatSlider, readout_format=f".{decimals}f") if decimals else w.IntSlider
    return _setting(partial(kind, min=low, max=high, step=step), label, start, wide)


def choice(label: str, options: Mapping[str, Any], *, start: Any, menu: bool = False) -> Any:
    """A setting with named values: the stops of a slider, or the entries of a menu."""
    kind = w.Dropdown if menu else w.SelectionSlider
    return _setting(partial(kind, options=list(options.items())), label, start)


def stops(label: str, *values: float, start: float) -> Any:
    """A slider over unevenly spaced numbers."""
    return choice(label, {f"{value:,g}": value for value in values}, start=start)


def _setting(kind: Callable[..., w.ValueWidget], label: str, start: Any, wide: bool = False) -> Any:
    """A dataclass field that knows how to make its control."""
    width = "816px" if wide else "406px"
    layout = {"width": width, "max_width": "calc(100% - 4px)", "margin": "2px"}
    control = partial(kind, description=label, layout=layout, style={"description_width": "175px"})
    return field(default=start, metadata={"control": control})


def affordable(runs: int) -> int:
    """That many runs, or fewer where numba is missing and each takes far longer."""
    return runs if is_compiled() else max(4, runs // 10)


@dataclass
class State:
    """A widget's fields. Each one made by `slider`, `choice` or `stops` gets a control."""

    seed: int = 1  # kept, so that going back to a setting brings back its picture

    def __post_init__(self) -> None:
        self.refresh()

    def controls(self) -> dict[str, w.ValueWidget]:
        """A new control for each setting, by its name."""
        return {
            each.name: each.metadata["control"](value=getattr(self, each.name))
            for each in fields(self)
            if "control" in each.metadata
        }

    def set(self, **settings: Any) -> None:
        """Change some settings, and everything that depends on them."""
        vars(self).update(settings)
        self.refresh()

    def refresh(self) -> None:
        """Work out what the picture shows."""
        raise NotImplementedError

    def buttons(self) -> dict[str, Callable[[], None]]:
        """What each button does, by its label."""
        return {"New runs": lambda: self.set(seed=self.seed + 1)}

    def caption(self) -> list[str]:
        """What the picture shows just now, a line at a time."""
        raise NotImplementedError

    def notice(self, **settings: Any) -> str:
        """What to say while these settings take effect, if that will be slow."""
        return ""

    def example(self) -> "State":
        """The state for the still picture."""
        return self
