# Sourced by the other scripts: the checkout's own Python environment, and Debian's packages.

CHECKOUT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

say() { printf '%s\n' "$*" >&2; }

has() { command -v "$1" >/dev/null; }

# Installs a package with apt. Fails where there is no apt, or no right to use it.
install_package() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
    has apt-get || return 1
    say "Installing $1 with apt-get."
    if [ "$(id -u)" != 0 ]; then
        has sudo || return 1
        if [ -t 0 ]; then apt=(sudo "${apt[@]}"); else apt=(sudo -n "${apt[@]}"); fi
    fi
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "$1" >&2
}

find_python() {
    local name
    for name in python3 python3.14 python3.13 python3.12 python3.11 python; do
        if has "$name" && "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    say "hgats needs Python 3.11 or later. Install it, and run this again."
    return 1
}

# Makes .venv, installs the checkout in it, and puts it on the PATH. $1 is "[dev]" or empty.
prepare_python() {
    local venv=$CHECKOUT/.venv python wanted
    if ! "$venv/bin/python" -c 'import pip' 2>/dev/null; then
        python=$(find_python)
        "$python" -c 'import ensurepip' 2>/dev/null || install_package python3-venv || true
        "$python" -m venv --clear "$venv"
    fi
    wanted=$({ echo "$CHECKOUT"; cat "$CHECKOUT/pyproject.toml" "$CHECKOUT/requirements.txt"; } | cksum)
    if [ "$(cat "$venv/installed$1" 2>/dev/null)" != "$wanted" ]; then
        say "Installing hgats and what it needs in .venv."
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -e "$CHECKOUT$1" >&2
        echo "$wanted" | tee "$venv/installed" >"$venv/installed$1"
    fi
    export PATH=$venv/bin:$PATH
    # The tests start hgats many times, and each start would compile it again.
    unset PYTHONDONTWRITEBYTECODE
}
