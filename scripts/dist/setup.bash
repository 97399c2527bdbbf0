# shellcheck shell=bash
# Adds this copy of nrto to the sourced ROS 2. Source it from bash or zsh.

if [ "${ROS_DISTRO:-}" != "@DISTRO@" ]; then
  echo "This copy of nrto was built for ROS 2 @DISTRO@, and ROS_DISTRO is '${ROS_DISTRO:-}'." >&2
  echo "Source that distro's setup.bash first or, on a machine without ROS, use the with-ros beside this file." >&2
  return 1
fi

nrto_prefix=$(dirname "$(readlink -f "${BASH_SOURCE[0]:-$0}")")
nrto_python=$(find "$nrto_prefix" -maxdepth 4 -type d -name '*-packages' -not -path "$nrto_prefix/.deps/*")
export PATH="$nrto_prefix/bin:$nrto_prefix/lib/nrto:$PATH"
export AMENT_PREFIX_PATH="$nrto_prefix${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}"
export CMAKE_PREFIX_PATH="$nrto_prefix${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}"
export LD_LIBRARY_PATH="$nrto_prefix/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
export PYTHONPATH="$nrto_python${PYTHONPATH:+:$PYTHONPATH}"
unset nrto_prefix nrto_python
