"""A state at time 0 that may depend on the parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import rates
from ..arguments import shown
from ..flows import Model
from ..limits import MAX_POPULATION


class InitialState:
    """Counts, or formulas in the parameters and the compartments listed before them."""

    def __init__(self, model: Model, initial: Mapping[str, Any]) -> None:
        if not hasattr(initial, "items"):
            raise TypeError(
                'The initial state must be a dictionary, such as {"S": 762, "I": "I0"}, '
                f"not {shown(initial)}."
            )
        model.state_vector({name: 0 if isinstance(x, str) else x for name, x in initial.items()})
        self.model = model
        self.formulas = {
            rates.canonical(name): x if isinstance(x, str) else repr(float(x))
            for name, x in initial.items()
        }
        self.parameters: list[str] = []
        trees: dict[str, Any] = {}
        for name, formula in self.formulas.items():
            try:
                tree = rates.parse(formula)
            except ValueError as why:
                message = f"The initial {name} follows the rules for a rate. {why}"
                raise ValueError(message) from None
            for used in rates.names_in(tree):
                if used in (*trees, *self.parameters, "pi"):
                    continue
                if used in (*model.compartments, "t"):
                    raise ValueError(
                        f"The initial {name} uses {used}, but a formula can use only parameters "
                        "and the compartments listed before it. Change the order, or the formula."
                    )
                self.parameters.append(used)
            trees[name] = tree
        # as_python rebuilds the checked tree, so none of the user's text is run.
        places = {name: f"x[{k}]" for k, name in enumerate([*self.parameters, *trees])}
        self._code = [rates.as_python(tree, places) for tree in trees.values()]

    def states(self, params: Mapping[str, Any], runs: int, strict: bool = True) -> np.ndarray:
        """A column for each run, in whole people. A parameter may have a value for each run.

        Unless `strict`, a run in which some formula doesn't come to a count is all NaN.
        """
        known = [np.asarray(params[name], dtype=float) for name in self.parameters]
        states = np.zeros((len(self.model.compartments), runs))
        for (name, formula), code in zip(self.formulas.items(), self._code, strict=True):
            with np.errstate(all="ignore"):
                known.append(np.round(eval(code, {"np": np, "x": known})))
            row = states[self.model.compartments.index(name)]
            row += known[-1]
            if (bad := ~((row >= 0) & (row <= MAX_POPULATION))).any() and strict:
                raise ValueError(
                    f"The initial {name} = {formula} comes to {row[bad][0]:g}, which isn't "
                    "a count. Check the parameters, or bound the formula with min or max."
                )
            states[:, bad] = np.nan
        return states
