"""Each paper's own method, usable alone. None of them is used by the general solver."""

from . import clebsch, khachiyan, kopacz, krylov, maximov

__all__ = ["clebsch", "khachiyan", "kopacz", "krylov", "maximov"]
