.PHONY: bench-drives bench-recordings fuzz-recordings

bench-recordings: bin/nrto .deps/bag-readers/.stamp ## Time fit beside rosbags, and replay; needs 3 GB in TMPDIR [BAGS=, BENCHFLAGS=-long]
	go run ./bench/recordings -python .deps/bag-readers/bin/python3 $(BENCHFLAGS) $(BAGS)

bench-drives: ## Measure coverage and width of the tube on recorded drives [DRIVES="a.csv b.csv", BENCHFLAGS="-calibration set"]
	go run ./bench/drives $(BENCHFLAGS) $(DRIVES)

FUZZTIME ?= 1m

fuzz-recordings: ## Fuzz the MCAP, SQLite, CDR and CSV parsers, and fit and replay behind them [FUZZTIME=1m]
	for package in internal/format/mcap internal/format/bag internal/format/msgs internal/format/csvlog internal/app/replay; do \
		go test ./$$package -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 20x || exit 1; done
