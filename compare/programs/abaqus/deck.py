"""Abaqus or CalculiX input as a model. Whatever could change the answer and is not read is refused, all at once."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....model import InputError
from ..decks.deck_model import DeckModel, require_all_read
from .keywords import Keyword, read_keywords
from .mesh import MESH_KEYWORDS, Mesh
from .rules import Rules
from .sections import Material
from .steps import APPLIED, PROCEDURES, Steps
from .structure import ATTACHMENTS, SECTIONS, Structure

# They steer printing or the solver, or define what acts only where a keyword that is not read names it.
_IDLE = re.compile(
    r".*(OUTPUT|PRINT|FILE|CONTROLS)|HEADING|RESTART|MONITOR|FILEFORMAT|(END)?(ASSEMBLY|STEP)|PHYSICALCONSTANTS|SURFACE"
    r"|SURFACEINTERACTION|SURFACEBEHAVIOR|FRICTION|AMPLITUDE|TIMEPOINTS|ORIENTATION|USERELEMENT|SOLUTIONTECHNIQUE|DIAGNOSTICS"
    r"|SECTIONPOINTS|TRANSVERSESHEARSTIFFNESS|MATERIAL|SELECTEIGENMODES|MODALDAMPING|ACOUSTICMEDIUM"
)
_LINEAR_OPTIONS = ("ELASTIC", "DENSITY", "EXPANSION", "CONDUCTIVITY", "SPECIFICHEAT", "DAMPING", "DEPVAR")
_OTHER_OPTIONS = (
    "PLASTIC",
    "CREEP",
    "HYPERELASTIC",
    "HYPERFOAM",
    "USERMATERIAL",
    "CYCLICHARDENING",
    "DEFORMATIONPLASTICITY",
)
_OF_THE_MODEL = (*MESH_KEYWORDS, *SECTIONS, *ATTACHMENTS, *_LINEAR_OPTIONS, *_OTHER_OPTIONS, "BOUNDARY")
_OF_A_STEP = ("STEP", *PROCEDURES, *APPLIED)


def is_deck(text: str) -> bool:
    return bool(re.search(r"^\s*\*(NODE\s*(,|$)|ELEMENT\s*,|HEADING|STEP\b)", text, re.IGNORECASE | re.MULTILINE))


def read_model(path: Path, dialect: str | None, programs: Sequence[Rules]) -> DeckModel:
    """If nothing tells whose deck it is, each of the `programs` that can read it must find the same model."""
    keywords = read_keywords(path)
    words = {word for keyword in keywords for word in (keyword.name, keyword.parameters.get("TYPE"))}
    named = [rules for rules in programs if rules.name == dialect]
    marked = [rules for rules in programs if words & set(rules.only_its_own)]
    models, faults = [], []
    for rules in named or marked or programs:
        try:
            models.append(_read(keywords, rules))
        except InputError as fault:
            faults.append(fault)
    if not models:
        raise faults[0]
    if len({_essence(model) for model in models}) > 1:
        raise InputError(
            "Abaqus and CalculiX would read its sections or its steps differently; "
            "say --dialect abaqus or --dialect calculix"
        )
    return models[0]


def _read(keywords: list[Keyword], rules: Rules) -> DeckModel:
    first_step = next((n for n, keyword in enumerate(keywords) if keyword.name == "STEP"), None)
    if first_step is None:
        raise InputError("has no *STEP, so it asks for no analysis; give the whole deck")
    mesh, materials = Mesh(keywords[:first_step]), _materials(keywords[:first_step])
    defining = [keyword for keyword, _ in mesh.keywords]
    used = [
        materials.get(keyword.parameters.get("MATERIAL", ""), {}) for keyword in defining if keyword.name in SECTIONS
    ]
    unread = [keyword for keyword in defining if keyword.name not in _OF_THE_MODEL and not _is_idle(keyword)]
    unread += [keyword for material in used for name, keyword in material.items() if name in _OTHER_OPTIONS]
    unread += [keyword for keyword in keywords[first_step:] if keyword.name not in _OF_A_STEP and not _is_idle(keyword)]
    require_all_read(mesh.unread | {f"*{keyword.name}": keyword.where for keyword in reversed(unread)})
    structure = Structure(mesh, materials, rules)
    model = structure.model
    model.title = next((keyword.line(0).text for keyword in keywords if keyword.name == "HEADING"), "")
    model.steps = list(Steps(structure).read(keywords[first_step:]))
    kinds = {element.kind[:2] for number, element in mesh.elements.items() if structure.members[number]}
    model.is_plane = kinds <= {"B2", "T2"} and not any(place[2] for place in model.nodes.values())
    model.faults = list(rules.faults(model))
    return model


def _is_idle(keyword: Keyword) -> bool:
    if keyword.name == "INITIALCONDITIONS":
        return keyword["TYPE"] in ("TEMPERATURE", "VELOCITY")
    return bool(_IDLE.fullmatch(keyword.name)) or (keyword.name == "SYSTEM" and not keyword.lines)


def _materials(keywords: list[Keyword]) -> dict[str, Material]:
    materials: dict[str, Material] = {}
    options: dict[str, Keyword] = {}
    for keyword in keywords:
        if keyword.name == "MATERIAL":
            options = materials[keyword["NAME"]] = {}
        elif keyword.name in (*_LINEAR_OPTIONS, *_OTHER_OPTIONS):
            options[keyword.name] = keyword
    return materials


def _essence(model: DeckModel) -> str:
    """All that the programs could differ in. Torsion counts only where the nodes are not on one line."""
    members = [(member.properties.A, member.properties.planes, member.offsets) for member in model.members]
    is_straight = (
        np.linalg.matrix_rank(np.array([place - model.nodes[min(model.nodes)] for place in model.nodes.values()])) < 2
    )
    twists = [] if is_straight or model.is_plane else [f"{member.properties.J:.3g}" for member in model.members]
    steps = [
        (
            sorted({(r.node, *r.direction, r.value if step.analysis == "static" else 0) for r in loading.restraints}),
            sorted((load.node, *load.load) for load in loading.at_nodes) if is_felt else [],
            sorted((load.member.number, *load.loads[0]) for load in loading.on_members) if is_felt else [],
        )
        for step in model.steps
        for loading, is_felt in ((step.loading, step.analysis != "modal"), (step.preload, True))
        if loading
    ]
    return repr((members, twists, steps, len(model.arms)))
