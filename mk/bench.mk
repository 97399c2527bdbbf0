# docs/benchmarks.md describes these. Run them on an idle machine.

.PHONY: paper bench bench-quick

paper: ## Redo the paper's experiments, leaving tables and figures in out/paper [PAPERFLAGS=]
	go run ./bench/paper $(PAPERFLAGS)

bench: .deps/peers/.stamp ## Time the planner beside Fatrop, IPOPT and Clarabel, into out/bench [PROBLEMS=, BENCHFLAGS=]
	go run ./bench/compare $(BENCHFLAGS) $(PROBLEMS)

bench-quick: ## The same for fulladmm alone, without the peers
	go run ./bench/compare --peers none --variants none $(BENCHFLAGS) $(PROBLEMS)

# A test holds the peers against the planner.
test-go: .deps/peers/.stamp

.deps/peers/.stamp: scripts/requirements/peers.txt
	$(call venv,peers,$<)
