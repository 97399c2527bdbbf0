.PHONY: bench-node reference

bench-node: build ## Time the node's command path and measure its memory (two minutes)
	$(WITH_ROS) go test -tags ros -run '^$$' -bench CommandPath -benchtime 900x ./internal/node

reference: ## Rewrite docs/parameters.md and docs/reasons.md from the declarations
	go test ./docs -run TestGeneratedPagesAreCurrent -update
