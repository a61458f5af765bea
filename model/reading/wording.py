"""Other words that engineers use for our names."""

# Accepted in place of a choice, wherever that choice is offered.
SYNONYMS = {
    "pinned": "pin pins roller rollers simple simply-supported simple-support hinged hinge pivot ss knife-edge",
    "clamped": "fixed fix clamp built-in builtin encastre encastré encastered fully-fixed rigid",
    "guided": "guide slider sliding sliding-clamp symmetry",
    "spring": "elastic springs sprung",
    "force": "point point-load point-force pointload concentrated concentrated-load concentrated-force",
    "moment": "couple point-moment concentrated-moment",
    "distributed": "udl uniform uniform-load uniformly-distributed line line-load distributed-load uvl "
    "linear triangular trapezoidal",
    "weight": "self-weight selfweight own-weight gravity dead",
    "temperature": "thermal temperature-gradient",
    "omega": "frequency frequencies",
    "euler-bernoulli": "euler bernoulli bernoulli-euler eb eulerbernoulli",
    "bar": "truss rod link tie strut brace axial",
    "beam": "frame column girder beam-column",
    "rectangle": "rect rectangular",
    "circle": "circular round rod solid-circle",
    "tube": "pipe chs hollow-circle",
    "I": "h i-beam i-section wide-flange",
    "box": "rhs shs hollow-rectangle",
}

# Never accepted, since a key is spelled one way; the message names ours.
KEY_HINTS = {
    "density": "rho ρ",
    "poisson": "nu ν poissons_ratio poisson_ratio",
    "length": "l span len",
    "E": "young youngs_modulus young_modulus modulus elastic_modulus",
    "G": "shear_modulus",
    "I": "iy iz ix ixx iyy izz inertia second_moment moment_of_inertia",
    "A": "area",
    "mass_per_length": "m mu mass rhoa rho_a linear_density",
    "shear_coefficient": "kappa κ shear_factor",
    "winkler": "k bed foundation subgrade soil",
    "compression": "n p axial axial_force preload tension",
    "at": "x position location pos",
    "value": "f p q w m magnitude force load mass intensity",
    "expansion": "alpha α cte",
    "spin": "omega rpm speed rotation",
    "width": "b",
    "depth": "h height",
    "diameter": "d od",
    "thickness": "t wall",
    "translational": "k stiffness",
    "rotational": "k stiffness",
    "damping_ratio": "zeta ζ xi damping",
    "speed": "v velocity",
    "force": "p f load value weight",
    "modes": "n count",
}
