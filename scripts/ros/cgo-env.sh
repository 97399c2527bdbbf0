# shellcheck shell=sh
# shellcheck disable=SC2089,SC2090 # the quotes are for Go, which splits the flags itself
# Exports the cgo flags that build internal/node/rcl against the ROS 2 on AMENT_PREFIX_PATH. Source it.
# They are part of Go's build cache key, so one cache serves several distros.

CGO_CFLAGS="-O2 -g"
CGO_LDFLAGS="-O2 -g"
nrto_prefixes=${AMENT_PREFIX_PATH:-}:
while [ -n "$nrto_prefixes" ]; do
  nrto_prefix=${nrto_prefixes%%:*}
  nrto_prefixes=${nrto_prefixes#*:}
  for nrto_package in rcl rcl_action rcl_yaml_param_parser rcutils rmw rmw_implementation rosidl_runtime_c \
    rosidl_typesupport_interface rosidl_dynamic_typesupport type_description_interfaces \
    service_msgs builtin_interfaces action_msgs unique_identifier_msgs rosidl_typesupport_introspection_c; do
    if [ -d "$nrto_prefix/include/$nrto_package" ]; then
      CGO_CFLAGS="$CGO_CFLAGS '-I$nrto_prefix/include/$nrto_package'"
    fi
    if [ -e "$nrto_prefix/lib/lib$nrto_package.so" ]; then
      case $CGO_LDFLAGS in
        *"'-L$nrto_prefix/lib'"*) ;;
        *) CGO_LDFLAGS="$CGO_LDFLAGS '-L$nrto_prefix/lib'" ;;
      esac
    fi
  done
done
export CGO_CFLAGS CGO_LDFLAGS CGO_ENABLED=1
unset nrto_prefixes nrto_prefix nrto_package
