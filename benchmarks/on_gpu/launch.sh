#!/bin/sh
# Starts the program of its own name from the bundle's libexec. The bundle's libraries are given to it alone, since
# they would displace those of the machine's Python and compilers.
bundle=$(dirname "$(dirname "$(readlink -f "$0")")")
export LD_LIBRARY_PATH="$bundle/lib:$bundle/missing${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
exec "$bundle/libexec/$(basename "$0")" "$@"
