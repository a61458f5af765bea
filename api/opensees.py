"""OpenSeesPy as a solver: `--solver beamcheck.opensees:OpenSees`. It needs the [opensees] extra."""

from .compare.external.opensees import OpenSees

__all__ = ["OpenSees"]
