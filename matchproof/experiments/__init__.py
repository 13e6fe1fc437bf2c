"""The papers' experiments, as sweeps of independent cells."""

from matchproof.experiments.result import Experiment
from matchproof.experiments.study import EXPERIMENTS, Cell, Plot, Row, Study, estimate, seeds, summarise

__all__ = ["EXPERIMENTS", "Cell", "Experiment", "Plot", "Row", "Study", "estimate", "seeds", "summarise"]
