"""Run as a script, with nothing of beamcheck: builds a PyNite model from the calls in a file, and saves its results."""

import json
from pathlib import Path

if __name__ == "__main__":
    from Pynite import FEModel3D

    model = FEModel3D()
    for name, *arguments in json.loads(Path("calls.json").read_text()):
        getattr(model, name)(*arguments)
    saved: dict[str, object] = {"frequencies": list(getattr(model, "frequencies", ()))}
    if not saved["frequencies"]:
        case = "Combo 1"
        for table, names in (("motions", "DX DY DZ RX RY RZ"), ("reactions", "RxnFX RxnFY RxnFZ RxnMX RxnMY RxnMZ")):
            saved[table] = [[getattr(node, name)[case] for name in names.split()] for node in model.nodes.values()]
        saved["ends"] = [
            [part.f(case).ravel().tolist() for part in bar.sub_members.values()] for bar in model.members.values()
        ]
    Path("results.json").write_text(json.dumps(saved))
