"""Joins the C++ sources of each folder into one file for clang-tidy, and prints the files' names.

python .ci/join_sources.py compile_commands.json FOLDER
"""

import json
import re
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Each of these defines a main() or a module of its own.
ALONE = {"batch.cpp", "single_state.cpp", "kernels.cpp"}


def sources_of(entry):
    """CMake may have joined some already."""
    file = Path(entry["file"])
    if file.parent.name != "Unity":
        return [file]
    return map(Path, re.findall(r'#include "(.*)"', file.read_text()))


compiled = json.loads(Path(sys.argv[1]).read_text())[::-1]
entries = {source: entry for entry in compiled for source in sources_of(entry)}
groups = defaultdict(list)
for folder in ("cpp", "tests", "bench", "examples"):
    for source in sorted((ROOT / folder).rglob("*.cpp"), key=lambda path: path.stem != "main"):
        groups[source.stem if source.name in ALONE else source.parent.name].append(source)

commands = []
for name, sources in groups.items():
    # By this name, the static analyzer knows to look into the files that it includes.
    joined = Path(sys.argv[2]) / f"UnifiedSource_{name}.cpp"
    joined.write_text("".join(f'#include "{path}"  // NOLINT(*-include)\n' for path in sources))
    entry = entries[sources[-1]]
    command = entry["command"].replace(entry["file"], str(joined))
    commands.append(entry | {"file": str(joined), "command": command})
    print(joined)
(Path(sys.argv[2]) / "compile_commands.json").write_text(json.dumps(commands))
