# The real node drives Clearpath's Jackal through BARN in Gazebo Classic. docs/benchmarks.md describes it.

.PHONY: gazebo-barn

GAZEBO_PREFIX ?= .deps/gazebo
BARN_GIT ?= the-barn-challenge
JACKAL_GIT ?= jackal

# make passes a ~ on as it is.
gazebo_path = $(abspath $(patsubst ~/%,$(HOME)/%,$(1)))
GAZEBO := $(call gazebo_path,$(GAZEBO_PREFIX))
GAZEBO_BUILT := build/gazebo

# What the build prints goes to standard error, so that standard output holds only the result.
gazebo-barn: ## Run BARN in Gazebo, by the real node and wheel odometry [BARN_GIT=, JACKAL_GIT=, GAZEBO_PREFIX=, ARGS=]
	@$(MAKE) --silent $(GAZEBO_BUILT)/jackal.sdf $(GAZEBO_BUILT)/libnrto_lockstep.so ros-packages >&2
	@$(WITH_ROS) go build -buildvcs=false -tags ros -o $(GAZEBO_BUILT)/barn ./bench/gazebo/barn
	@$(WITH_ROS) scripts/on-loopback $(GAZEBO_BUILT)/barn --gazebo $(GAZEBO) --built $(abspath $(GAZEBO_BUILT)) \
	  --barn-git $(call gazebo_path,$(BARN_GIT)) --motions=$(call gazebo_path,$(BARN)) $(ARGS)

$(GAZEBO)/bin/gzserver:
	@command -v micromamba >/dev/null || { echo "Gazebo is not in $(GAZEBO), and micromamba, which would install it, is missing:" \
	  "see https://mamba.readthedocs.io, or name an installation from conda-forge in GAZEBO_PREFIX" >&2; exit 2; }
	@echo "Installing Gazebo Classic (3.3 GB) in $(GAZEBO)"
	micromamba create --yes --quiet --prefix $(GAZEBO) --override-channels --channel conda-forge gazebo=11.15.1 pkg-config

$(GAZEBO_BUILT)/libnrto_lockstep.so: bench/gazebo/plugin/lockstep.cc $(GAZEBO)/bin/gzserver
	mkdir -p $(@D)
	$(CXX) $$(PKG_CONFIG_PATH=$(GAZEBO)/lib/pkgconfig $(GAZEBO)/bin/pkg-config --cflags gazebo) -std=c++17 -O1 -Wno-deprecated-declarations \
	  -shared -fPIC -o $@.new $< -L$(GAZEBO)/lib -lgazebo_physics -lgazebo_sensors -lgazebo_common
	mv $@.new $@

$(GAZEBO_BUILT)/jackal.sdf: scripts/describe-jackal .deps/xacro/.stamp $(GAZEBO)/bin/gzserver
	mkdir -p $(@D)
	scripts/describe-jackal $(call gazebo_path,$(JACKAL_GIT)) $(GAZEBO) .deps/xacro/bin/xacro >$@.new
	mv $@.new $@

.deps/xacro/.stamp: scripts/requirements/xacro.txt
	$(call venv,xacro,$<)
