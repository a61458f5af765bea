"""Run as a script, with nothing of beamcheck: gives OpenSeesPy the commands in a file, and saves its replies."""

import json
from pathlib import Path

if __name__ == "__main__":
    import openseespy.opensees as ops

    commands = json.loads(Path("commands.json").read_text())
    replies = [getattr(ops, name)(*arguments) for name, *arguments in commands]
    ops.wipe()  # closes the recorders' files
    Path("replies.json").write_text(json.dumps(replies))
