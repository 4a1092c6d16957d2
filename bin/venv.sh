# Sourced by the scripts beside it. `prepare FILE...` makes .venv and installs those requirements.
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
python="$root/.venv/bin/python"

find_python() {
    for name in ${PYTHON:+"$PYTHON"} python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    echo "Fleetplan needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
    return 1
}

prepare() {
    if ! "$python" -c 'import pip' 2>/dev/null; then
        base=$(find_python)
        echo "Making .venv ..." >&2
        "$base" -m venv --clear "$root/.venv"
    fi
    for file in "$@"; do
        installed="$root/.venv/installed-$(echo "$file" | tr / -)"
        if ! cmp -s "$root/$file" "$installed"; then
            echo "Installing $file ..." >&2
            "$python" -m pip install --quiet --disable-pip-version-check -r "$root/$file" >&2
            cp "$root/$file" "$installed"
        fi
    done
}
