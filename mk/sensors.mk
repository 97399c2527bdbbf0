# docs/results.md has the figures.

.PHONY: bench-sensors

bench-sensors: ## Time the taking of scans, clouds, maps and markers
	go test ./internal/app/wire -run '^$$' -bench 'Scan|Cloud|Map|Markers' -benchtime 30x
