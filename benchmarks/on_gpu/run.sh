#!/bin/sh
# run [SUITE...] [--out FOLDER] [--quick] [--rounds N] [--views N]: tests and times this machine's GPU, times its cores,
# and prints one table. The default suites are those that need no photographs.
set -eu
bundle=$(dirname "$(readlink -f "$0")")

# The machine's own loaders suit its driver best, so ours only fill the gaps.
rm -rf "$bundle/missing"
mkdir "$bundle/missing"
installed=$(PATH="$PATH:/sbin:/usr/sbin" ldconfig -p || true)
for library in "$bundle"/loaders/*; do
  case $installed in
    *"$(basename "$library") ("*) ;;
    *) ln -s "$library" "$bundle/missing/" ;;
  esac
done

# Containers get NVIDIA's driver in a folder where the loaders do not look.
nvidia=/usr/local/nvidia/share
if [ -f $nvidia/vulkan/icd.d/nvidia_icd.json ] && "$bundle/build/terrazzo" devices --json | grep -q '"auto_gpu": *null'; then
  export VK_DRIVER_FILES=$nvidia/vulkan/icd.d/nvidia_icd.json
  export __EGL_VENDOR_LIBRARY_FILENAMES=$nvidia/glvnd/egl_vendor.d/10_nvidia.json
fi

export TERRAZZO_DATA="$bundle/data"
case ${1:--} in -*) set -- gpu gpu-step cores "$@" ;; esac
exec python3 -B "$bundle/benchmarks/run.py" --rounds 3 --out "$bundle/results" "$@"
