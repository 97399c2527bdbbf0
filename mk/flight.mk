.PHONY: flights

test-ros: .deps/rotorpy/.stamp

flights: build .deps/rotorpy/.stamp ## Fly RotorPy's Hummingbird behind stand-ins for PX4 and ArduPilot, over DDS [ONLY=whole/px4, NRTO_TEST_SEED=, NRTO_TEST_SENSOR=camera]
	$(WITH_ROS) go test -tags ros -count=1 -timeout 60m -v -run 'TestFlights/$(ONLY)' ./internal/node -flights

# It goes beside ROS's own Python, which has rclpy and NumPy.
.deps/rotorpy/.stamp: scripts/requirements/rotorpy.txt
	rm -rf .deps/rotorpy
	$(WITH_ROS) python3 -m pip install --quiet --disable-pip-version-check --no-deps --no-compile --target .deps/rotorpy -r $<
	@touch $@
