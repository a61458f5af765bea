"""The public surface as plain data. Run as a script on a release, it prints what to pin."""

import dataclasses
import importlib
import inspect
import json

import pydantic
import typer

MODULES = ["", ".analytic", ".fem", ".reports", ".testing", ".opensees"]
MODULES += [f".analytic.papers.{name}" for name in ("clebsch", "khachiyan", "kopacz", "krylov", "maximov")]


def _parameters(function):
    """In order; * marks one that only a keyword reaches, and = one that may be left out."""
    found = inspect.signature(function).parameters.values()
    return ["*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty) for p in found]


def _members(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("beamcheck")]
    names = {name for base in own for name in vars(base) if not name.startswith(("_", "model_"))}
    return {name: inspect.getattr_static(cls, name) for name in sorted(names)}


def surface():
    found = {}
    for suffix in MODULES:
        module = importlib.import_module(f"beamcheck{suffix}")
        defined = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__ and n[0] != "_"
        ]
        for name in getattr(module, "__all__", defined):
            item, key = getattr(module, name), f"beamcheck{suffix}.{name}"
            found[key] = _parameters(item) if inspect.isfunction(item) or dataclasses.is_dataclass(item) else []
            if inspect.isclass(item):
                if issubclass(item, pydantic.BaseModel):
                    found[key] = [f"*{n}" + "=" * (not f.is_required()) for n, f in item.model_fields.items()]
                for member, value in _members(item).items():
                    found[f"{key}.{member}"] = _parameters(value) if inspect.isfunction(value) else []
    app = importlib.import_module("beamcheck.cli").app
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag.startswith("-")]
        found[f"beamcheck {name}"] = [f"*{flag}=" for flag in flags]
    found["columns"] = importlib.import_module("beamcheck").Result("run").columns
    return found


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in surface().items()) + "\n}")
