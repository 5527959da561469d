"""A connector of one's own, for HiGHS through highspy: scf.solve(instance, lp=Highspy())."""

from typing import Any

import highspy

from scfsolver.connectors import Solution

Status = highspy.HighsModelStatus


class Highspy:
    name = "highspy"

    def open(self) -> "HighspyModel":
        return HighspyModel()


class HighspyModel:
    def __init__(self) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")  # a solve that stops in a presolved model leaves no basis
        self.highs.setOptionValue("simplex_strategy", 0)  # primal after new columns, dual after new bounds
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.highs.setOptionValue("dual_feasibility_tolerance", 1e-9)

    def delete_columns(self, columns: Any) -> None:
        self.highs.deleteCols(len(columns), columns)

    def change_columns(self, columns: Any, cost: Any, lower: Any, upper: Any) -> None:
        self.highs.changeColsCost(len(columns), columns, cost)
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def change_rows(self, rows: Any, lower: Any, upper: Any) -> None:
        self.highs.changeRowsBounds(len(rows), rows, lower, upper)

    def add_rows(self, matrix: Any, lower: Any, upper: Any) -> None:
        self.highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def add_columns(self, matrix: Any, cost: Any, lower: Any, upper: Any) -> None:
        self.highs.addCols(len(cost), cost, lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def solve(self, time_limit: float) -> Solution:
        # Stopping every half second lets Ctrl-C through. HiGHS's limit counts the time of all runs.
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + min(time_limit, 0.5))
        self.highs.run()
        status, iterations = self.highs.getModelStatus(), self.highs.getInfo().simplex_iteration_count
        if status == Status.kOptimal:
            found = self.highs.getSolution()
            return Solution("optimal", values=found.col_value, duals=found.row_dual, iterations=iterations)
        if status in (Status.kInfeasible, Status.kUnbounded, Status.kUnboundedOrInfeasible):
            return Solution("no_optimum", iterations=iterations)
        return Solution("stopped" if status == Status.kTimeLimit else "failed", iterations=iterations)

    def close(self) -> None:
        self.highs.clear()
