"""What is particular to bottleneck matching with delays."""

from typing import TYPE_CHECKING

from formulations.bottleneck import Bottleneck
from matchproof._lazy import on_first_use

if TYPE_CHECKING:
    from adversaries.bottleneck.lines import ladder
    from bounds.yao import best_online

__all__ = ["Bottleneck", "best_online", "ladder"]

__getattr__ = on_first_use(__name__, best_online="bounds.yao", ladder="adversaries.bottleneck.lines")
