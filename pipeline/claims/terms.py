"""The ledger's words, each with its definition. docs/verdicts.md has the rules in full."""

VERDICTS = {
    "agrees": "A simulated number is within Monte Carlo error of ours, a result on real data "
    "equals ours as printed, or a statement is supported beyond Monte Carlo error.",
    "differs": "A simulated number is further from ours than both studies' Monte Carlo error "
    "allows at the 5% level, a result on real data is not ours, or a statement is contradicted.",
    "inconclusive": "Our results neither support nor contradict a statement, or a number was run "
    "on under a quarter of the paper's replications and showed no difference, or it was not run.",
    "not comparable": "We lack the paper's data. Our result on a substitute stands beside the "
    "paper's without a verdict, and a large gap is marked.",
}
ROLES = {
    "own": "The method that the paper proposes.",
    "comparator": "Another method, which the paper runs for comparison.",
}
NO_EVIDENCE = {
    "fitted": "We settled a choice that the paper leaves open by looking at this published result.",
    "tie": "Both numbers are 0, or both are 100%, which many a wrong method would give too.",
    "could not fail": "The check would have passed whether or not the statement is true.",
}
CAUSES = {
    "chance": "No more of the table's numbers differ than Monte Carlo error explains. A paper's "
    "own method and its comparators are counted apart, and each method alone must pass too.",
    "erratum": "Our copy of the paper has a slip, and correcting it reproduces the result.",
    "reading": "A computation other than the one the paper describes reproduces the result. We ran "
    "it as a labelled study, and the verdict stays with the paper as written.",
    "unconfirmed source": "The paper does not spell out this comparator, and we could not "
    "confirm that ours is the one it ran. That is the likely cause, but no run shows it.",
    "other data": "We have the paper's series, but as their publisher has since revised them. That "
    "is a possible cause, but no run shows it.",
    "unexplained": "Nothing that we tried reproduces the result.",
}
