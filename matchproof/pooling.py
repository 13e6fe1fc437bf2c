"""What is particular to delivery pooling."""

from typing import TYPE_CHECKING

from formulations.pooling import Pooling
from matchproof._lazy import on_first_use

if TYPE_CHECKING:
    from bounds.pooling.marginals import marginal_gain, marginal_loss
    from formulations.pooling.dual_programs import depth_program, dual_program

__all__ = ["Pooling", "depth_program", "dual_program", "marginal_gain", "marginal_loss"]

__getattr__ = on_first_use(
    __name__,
    depth_program="formulations.pooling.dual_programs",
    dual_program="formulations.pooling.dual_programs",
    marginal_gain="bounds.pooling.marginals",
    marginal_loss="bounds.pooling.marginals",
)
