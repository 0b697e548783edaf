"""`Model`: a system of ordinary differential equations, with its paths and its equilibria."""

from lakevic.ode.model import Model

__all__ = ["Model"]
