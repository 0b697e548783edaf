"""What a policy is worth over time, and the policy that is worth most, for any model."""

from lakevic.control.optimal import OptimalPath, optimal_path
from lakevic.control.value import present_value

__all__ = ["OptimalPath", "optimal_path", "present_value"]
