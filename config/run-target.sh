# Runs a target for tim-vs.mk, from a checkout or from an installed package.
#     sh run-target.sh TARGET [setting=value ...]
here=$(dirname "$0")
script=$here/../scripts/$(printf %s "$1" | tr - _).py

if [ -f "$script" ]; then
    shift
    if [ -n "$TIMVS_PYTHON" ]; then
        exec "$TIMVS_PYTHON" "$script" "$@"
    fi
    exec python3 "$here/../scripts/environment.py" "$script" "$@"
fi

if [ -n "$TIMVS_PYTHON" ]; then
    exec "$TIMVS_PYTHON" -m timvs "$@"
fi
# This is PREFIX/lib/pythonX.Y/site-packages/timvs/config, and the command is in PREFIX/bin.
if [ -x "$here/../../../../../bin/timvs" ]; then
    exec "$here/../../../../../bin/timvs" "$@"
fi
exec timvs "$@"
