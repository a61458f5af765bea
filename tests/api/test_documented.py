import inspect
import re

import pytest

import beamcheck as bc
import beamcheck.testing

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (bc, bc.analytic, bc.fem, bc.reports, beamcheck.testing)
    for name in module.__all__
    if callable(getattr(module, name))
}


def arguments_of(public):
    if inspect.isfunction(public):
        return list(inspect.signature(public).parameters)
    return [name for name in getattr(public, "model_fields", ()) if name != "type"]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_documents_each_of_its_arguments(name):
    words = set(re.findall(r"\w+", PUBLIC[name].__doc__))
    assert set(arguments_of(PUBLIC[name])) <= words
