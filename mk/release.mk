.PHONY: test-released record-release

RELEASED := ./internal/testkit/released

test-released: ## Check that programs and files of earlier releases still work (make test-ros checks their topics)
	go test $(TESTFLAGS) $(RELEASED)

record-release: build ## List what this tree offers, as the promise of a release [RELEASE=0.3.0]
	@test -d "$(RELEASED)/testdata/$(RELEASE)/files" || { echo "put the files that this release wrote in $(RELEASED)/testdata/RELEASE/files, and name RELEASE" >&2; exit 1; }
	go test -count=1 $(RELEASED) -args -record $(RELEASE)
	$(WITH_ROS) go test -count=1 -parallel 8 -tags ros $(RELEASED) -args -record $(RELEASE)
