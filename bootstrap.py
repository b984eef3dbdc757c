"""Sets up .venv in this checkout if needed, then runs a command in it.

python3 bootstrap.py run [ARGS]    plan every case; any other shuntplan command works too
python3 bootstrap.py test [ARGS]   run the tests; ARGS go to pytest
python3 bootstrap.py setup [EXTRA...]   only install, with extras such as dev, bench or slurm
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / "bin" / "python")
LOCK = ROOT / "requirements.lock"
STAMP = VENV / "shuntplan-installed.txt"


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("shuntplan needs Python {}.{} or later.".format(*OLDEST_PYTHON))
    if os.name != "posix":
        sys.exit("shuntplan runs on Linux and macOS. On Windows, use WSL.")
    command, *arguments = sys.argv[1:] or ["--help"]
    if command in ("-h", "--help"):
        print(__doc__)
    elif command == "setup":
        install(*arguments)
    elif command == "test":
        install("dev")
        os.chdir(ROOT)
        become("pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments)
    else:
        install()
        become("shuntplan", command, *arguments)


def install(*extras: str) -> None:
    """Installs the locked versions, unless these extras are installed here from the same lock."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + LOCK.read_bytes()
    state = hashlib.sha256(bytes(ROOT) + recipe).hexdigest()
    usable = os.path.exists(PYTHON) and STAMP.exists()
    installed = STAMP.read_text().split() if usable else []
    if installed[:1] == [state] and set(extras) <= set(installed):
        return
    wanted = sorted({*extras, *installed[1:]})
    print(f"Installing shuntplan and its libraries in {VENV}", file=sys.stderr, flush=True)
    target = f".[{','.join(wanted)}]" if wanted else "."
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--constraint", str(LOCK)]
    try:
        if not usable:
            venv.create(VENV, with_pip=True, symlinks=True)
        subprocess.run([*pip, "--editable", target], cwd=ROOT, check=True)
        # pip leaves this out for a checkout, and some machines never write bytecode themselves.
        subprocess.run([PYTHON, "-m", "compileall", "-q", "shuntplan"], cwd=ROOT, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The installation failed: {error}\nOn Debian, Python also needs python3-venv.")
    STAMP.write_text(" ".join([state, *wanted]))


def become(module: str, *arguments: str) -> None:
    os.environ["PATH"] = os.pathsep.join([str(VENV / "bin"), os.environ.get("PATH", os.defpath)])
    os.execv(PYTHON, [PYTHON, "-m", module, *arguments])


if __name__ == "__main__":
    main()
