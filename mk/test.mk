# TESTFLAGS goes to go test, as in: make test-ros TESTFLAGS='-run Namespaces -v'.

.PHONY: test test-go test-ros test-race

# The packages that have a file behind the build tag "ros".
ROS_PACKAGES = $(sort $(dir $(shell grep -rlE '^//go:build.*\bros\b' --include='*.go' $(addprefix ./,$(filter-out build/ dist/ out/,$(wildcard */))))))

# Go's own limit of ten minutes a package is too near on a small, busy machine.
GO_TEST := go test -timeout 30m

test: test-go test-ros ## Run every test, the ROS ones included

test-go: .deps/bag-readers/.stamp ## Run the tests that need no ROS
	NRTO_BAG_PYTHON="$$PWD/.deps/bag-readers/bin/python3" $(GO_TEST) $(TESTFLAGS) ./...

# These start other programs, whose changes Go's test cache cannot see.
test-ros: build ## Run the ROS tests [NRTO_ROS=jazzy|kilted]
	$(WITH_ROS) $(GO_TEST) -tags ros -count=1 $(TESTFLAGS) $(ROS_PACKAGES)

# $(call race,TESTS,PACKAGES) runs some tests under the race detector, and fails if a package has none of them.
race = $(GO_TEST) -race -count=1 -run '$(1)' $(TESTFLAGS) $(2) | awk '{print} /no tests to run/ {none = 1} END {exit none}'

# The detector slows arithmetic tenfold, so it gets the tests in which goroutines meet. The node's test binary is the node.
test-race: .deps/rotorpy/.stamp $(call standin,plain) ## Run the node, and all else that starts goroutines, under the race detector
	$(WITH_ROS) $(call race,WithRclpy|ShortFlight,-tags ros ./internal/node)
	$(call race,Threads|PanicInTheModel|VerifyDepends|AnyRunOfACampaign,./planner ./internal/app/experiment)
	$(call with_standin,plain) $(call race,TestAuto|Share|Hang|Deadline,./cuda)

.deps/bag-readers/.stamp: scripts/requirements/bag-readers.txt
	$(call venv,bag-readers,$<)
