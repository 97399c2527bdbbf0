.PHONY: lint lint-go lint-scripts lint-tools

# golangci-lint takes minutes to build, so all checkouts share one copy.
GOLANGCI_VERSION := v2.15.0
GOLANGCI_LINT ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/nrto/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint

LINTERS := .deps/linters/bin
SOURCES = git ls-files --cached --others --exclude-standard

lint: lint-go lint-scripts ## Check the Go, Python and shell sources

lint-tools: $(GOLANGCI_LINT) .deps/linters/.stamp

# .golangci.yml turns on the build tags.
lint-go: $(GOLANGCI_LINT)
	$(WITH_ROS) $(GOLANGCI_LINT) run

# mypy runs once for each folder, since scripts in different folders may share a name.
lint-scripts: .deps/linters/.stamp
	$(LINTERS)/ruff check --quiet
	$(LINTERS)/ruff format --quiet --diff
	$(SOURCES) '*.py' ':!*testdata/*' ':!*test_*.py' | xargs dirname | sort -u | while read -r dir; do \
		$(LINTERS)/mypy --no-error-summary --scripts-are-modules "$$dir"/*.py; done
	$(SOURCES) | xargs grep -lE '^(#!.*\b(ba)?sh|# shellcheck shell=.*)$$' | xargs $(LINTERS)/shellcheck --external-sources

$(GOLANGCI_LINT):
	GOBIN=$(@D) CGO_ENABLED=0 go install -ldflags='-s -w' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

.deps/linters/.stamp: scripts/requirements/linters.txt
	$(call venv,linters,$<)
