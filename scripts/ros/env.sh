# shellcheck shell=bash
# Chooses the ROS 2 installation and exports its environment. Sourced, with $root set to the checkout.
#
# A ROS 2 that the user has sourced wins. Otherwise $NRTO_ROS (jazzy or kilted) names the wheels,
# and $wheels is the folder that holds them. Sourcing this twice, even for two distros, is safe.

: "${root:?}"
deps=$(readlink -m "$root/.deps") # checkouts may share it through a link

# prepend VAR DIR and append VAR DIR add a folder to a colon-separated list.
prepend() { export "$1=$2${!1:+:${!1}}"; }
append() { export "$1=${!1:+${!1}:}$2"; }

# forget_checkout VAR drops from a list what an outer with-ros put there.
forget_checkout() {
  local kept="" dir dirs
  IFS=: read -ra dirs <<<"${!1:-}"
  for dir in "${dirs[@]}"; do
    case $dir in
      "" | "$deps"/ros-* | "$root"/build/*/install | "$root"/build/*/install/*) ;;
      *) kept=${kept:+$kept:}$dir ;;
    esac
  done
  export "$1=$kept"
}

ros_is_sourced() {
  local prefix prefixes
  IFS=: read -ra prefixes <<<"$AMENT_PREFIX_PATH"
  for prefix in "${prefixes[@]}"; do
    [[ -e $prefix/lib/librcl.so ]] && return 0
  done
  return 1
}

# use_prefix prepend|append DIR makes an install prefix visible to ROS, CMake, the loader and Python.
use_prefix() {
  local packages
  "$1" AMENT_PREFIX_PATH "$2"
  "$1" CMAKE_PREFIX_PATH "$2"
  "$1" LD_LIBRARY_PATH "$2/lib"
  for packages in "$2"/lib/python3*/site-packages "$2"/local/lib/python3*/dist-packages; do
    if [[ -d $packages ]]; then "$1" PYTHONPATH "$packages"; fi
  done
}

use_wheels() {
  local libs
  prepend PATH "$wheels/bin"
  prepend AMENT_PREFIX_PATH "$wheels"
  prepend CMAKE_PREFIX_PATH "$wheels"
  for libs in "$wheels"/lib/python3*/site-packages/ros_*.libs; do
    prepend LD_LIBRARY_PATH "$libs"
  done
  prepend LD_LIBRARY_PATH "$wheels/lib"
}

for list in PATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH; do
  forget_checkout "$list"
done

if ros_is_sourced; then
  wheels=""
  export ROS_DISTRO=${ROS_DISTRO:-sourced}
else
  export NRTO_ROS=${NRTO_ROS:-jazzy}
  if [[ $NRTO_ROS != jazzy && $NRTO_ROS != kilted ]]; then
    echo "NRTO_ROS is '$NRTO_ROS', but there are wheels only for jazzy and kilted. For another distro, source its setup.bash." >&2
    exit 2
  fi
  wheels=$deps/ros-$NRTO_ROS
  export ROS_DISTRO=$NRTO_ROS ROS_VERSION=2 ROS_PYTHON_VERSION=3
fi
export NRTO_INSTALL=$root/build/$ROS_DISTRO/install
