"""Immutable descriptions of beams and cases, case files, result types and errors."""

from .analyses import Buckling, Fem, Modal, Moving, Static
from .attachments import Axial, Curvature, Distributed, Force, Hinge, Mass, Moment, Support, Temperature, Weight
from .beam import Beam
from .case import Case, Report
from .errors import InputError, InputWarning
from .forced import Harmonic, Transient
from .published import Published
from .results import BucklingResult, HarmonicResult, ModalResult, MovingResult, StaticResult, TransientResult
from .sections import Section
from .segment import Segment
from .trains import Axle

__all__ = [
    "Axial",
    "Axle",
    "Beam",
    "Buckling",
    "BucklingResult",
    "Case",
    "Curvature",
    "Distributed",
    "Fem",
    "Force",
    "Harmonic",
    "HarmonicResult",
    "Hinge",
    "InputError",
    "InputWarning",
    "Mass",
    "Modal",
    "ModalResult",
    "Moment",
    "Moving",
    "MovingResult",
    "Published",
    "Report",
    "Section",
    "Segment",
    "Static",
    "StaticResult",
    "Support",
    "Temperature",
    "Transient",
    "TransientResult",
    "Weight",
]
