# The nrto ROS package. Its sources are the Go module one folder up.
cmake_minimum_required(VERSION 3.16)
project(nrto NONE)

find_package(ament_cmake_core REQUIRED)

# The package may be a link in a workspace's src/.
get_filename_component(package "${CMAKE_CURRENT_SOURCE_DIR}" REALPATH)
get_filename_component(root "${package}" DIRECTORY)
if(NOT EXISTS "${root}/go.mod")
  message(FATAL_ERROR "nrto needs its whole repository in the workspace, not only node/.")
endif()

# From 1.21 on, Go fetches the toolchain that go.mod asks for.
find_program(GO_EXECUTABLE go PATHS /usr/local/go/bin /snap/bin)
if(GO_EXECUTABLE)
  execute_process(COMMAND "${GO_EXECUTABLE}" version OUTPUT_VARIABLE go_version)
  string(REGEX MATCH "[0-9]+\\.[0-9]+" go_version "${go_version}")
endif()
if(NOT GO_EXECUTABLE OR go_version VERSION_LESS 1.21)
  unset(GO_EXECUTABLE CACHE)
  message(FATAL_ERROR "nrto needs Go 1.21 or later on the PATH: see https://go.dev/doc/install")
endif()

# The target always runs; Go's own cache decides what is out of date.
set(programs "${CMAKE_CURRENT_BINARY_DIR}/programs")
add_custom_target(go_programs ALL
  COMMAND sh scripts/ros/go-build.sh "${GO_EXECUTABLE}" "${programs}"
  WORKING_DIRECTORY "${root}"
  VERBATIM)

install(PROGRAMS "${programs}/nrto_controller" "${programs}/nrto_sim" DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS "${programs}/nrto" DESTINATION bin)
install(DIRECTORY "${root}/launch" "${root}/params" DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY "${root}/examples/problems" "${root}/examples/scenarios" DESTINATION share/${PROJECT_NAME}/examples)

ament_package()
