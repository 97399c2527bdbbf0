# shellcheck shell=sh
# Usage, at the top of the checkout: sh scripts/ros/go-build.sh GO FOLDER
# Builds the programs of the ROS package into FOLDER, against the ROS 2 on AMENT_PREFIX_PATH.
set -eu

# Go reports its downloads on standard error, which colcon would show as a warning.
downloads=$("$1" mod download 2>&1) || {
  echo "$downloads" >&2
  exit 1
}
CGO_ENABLED=0 "$1" build -buildvcs=false -o "$2/" ./cmd/nrto
. scripts/ros/cgo-env.sh
"$1" build -buildvcs=false -tags ros -o "$2/" ./cmd/nrto_controller ./cmd/nrto_sim
