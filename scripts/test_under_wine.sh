#!/usr/bin/env bash
# Run pytest, with these arguments, on a Python for Windows under Wine. Written for Debian 12.
# It needs micromamba, uv, and the packages wine, wine64 and binutils-mingw-w64-x86-64.
set -euo pipefail
cd "$(dirname "$0")/.."
home=$(realpath -m "${WINE_FOLDER:-build/wine}")
python=$home/python

as_windows() { printf 'Z:%s' "${1//\//\\}"; }

export WINEPREFIX=$home/prefix WINEDEBUG=-all
# No prompts for Mono, Gecko or a debugger, and Microsoft's own C library for its mathematics.
export WINEDLLOVERRIDES='mscoree=;mshtml=;winedbg.exe=d;ucrtbase=n,b'
WINEPATH="$(as_windows "$python");$(as_windows "$python/Library/bin")"
export WINEPATH

if [ ! -e "$home/has-python" ]; then
    # Wine 8 runs no later Python.
    micromamba create --yes --quiet --prefix "$python" --platform win-64 -c conda-forge python=3.11
    # Wheels written in Rust want a source of random bytes that Wine 8 has under another name.
    echo 'EXPORTS ProcessPrng = advapi32.SystemFunction036' > "$home/random.def"
    x86_64-w64-mingw32-ld --shared --entry 0 -o "$python/bcryptprimitives.dll" "$home/random.def"
    # Dask waits for the clock to stand still, which that of Windows does for 1/64 s at a time.
    echo 'import time; time.time = lambda fine=time.time: int(fine() * 64) / 64' \
        > "$python/Lib/site-packages/sitecustomize.py"
    mkdir -p "$python/Scripts"
    printf '@python -m orthohull %%*\r\n' > "$python/Scripts/orthohull.cmd"
    wine winecfg -v win10
    touch "$home/has-python"
fi
if [ pyproject.toml -nt "$home/has-packages" ]; then
    uv pip install --quiet --python-platform windows --python-version 3.11 --only-binary :all: \
        --target "$python/Lib/site-packages" --requirements pyproject.toml --extra test pip
    touch "$home/has-packages"
fi

as_windows "$PWD/src" > "$python/Lib/site-packages/orthohull.pth"
# Under Wine 8, a Dask cluster hangs once a worker has died, and taskkill cannot end a family.
possible='not (worker_killed or worker_dies or kills_too_many or stubborn_child)'
# Wine's Python needs pipes for its standard streams.
: | wine "$python/python.exe" -m pytest -k "$possible" "$@" 2>&1 | cat
