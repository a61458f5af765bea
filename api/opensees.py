"""OpenSeesPy as a solver: `--solver beamcheck.opensees:OpenSees`. It needs the [opensees] extra."""

from .compare.programs.opensees.adapter import OpenSees

__all__ = ["OpenSees"]
