"""Running one method by its name, or all of them."""

import logging
from typing import Any

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_between, check_draws, check_run
from factorbreaks.methods.registry import DEFAULT_METHOD, METHODS, method_named
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result


def detect(panel: PanelLike, method: str = DEFAULT_METHOD, **options: Any) -> Result:
    """Find and date the breaks in a panel.

    Parameters
    ----------
    panel
        What `read_panel` returns, a DataFrame or a 2-D array. Rows are time. It is never changed.
    method
        A method's name, such as "factor-moments". ``factorbreaks detect --help`` lists them all.
    **options
        Keyword arguments of the method's own function. All take `seed` and `threads`.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    """
    chosen = method_named(method)
    accepted = chosen.options
    for name in options:
        if name not in accepted:
            raise InputError(
                f"{method} has no option {name!r}. Its options are: {', '.join(accepted)}."
            )
    return chosen.function(panel, **options)


def detect_all(panel: PanelLike, **options: Any) -> Comparison:
    """Run every method that applies to a panel.

    Each option goes to the methods that take it. A method that refuses the panel, or an option's
    value, is listed in `Comparison.skipped`; if all do, `InputError` is raised.
    """
    panel = as_panel(panel)
    check_run(options.get("seed", 0), options.get("threads"))
    check_between("level", options.get("level", 0.05), 0, 1)
    if options.get("draws") is not None:
        check_draws(options["draws"])
    accepted = {name: method.options for name, method in METHODS.items()}
    for name in options:
        if not any(name in names for names in accepted.values()):
            raise InputError(f"No method has an option {name!r}. Check its spelling.")
    results, skipped = {}, {}
    for number, (method, names) in enumerate(accepted.items(), 1):
        logging.getLogger("factorbreaks").info("[%d/%d] %s", number, len(METHODS), method)
        taken = {name: value for name, value in options.items() if name in names}
        try:
            results[method] = detect(panel, method, **taken)
        except InputError as refusal:
            skipped[method] = str(refusal)
    if not results:
        reasons = "".join(f"\n  {method}: {reason}" for method, reason in skipped.items())
        raise InputError(f"No method applies.{reasons}")
    return Comparison(results, skipped, panel)
