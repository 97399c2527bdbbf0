# docs/simulation.md describes these.

.PHONY: bench-replan campaigns soak

SIMULATE = go run ./cmd/nrto simulate examples/scenarios
RUNS ?= 1000
SEED ?= 1000000

bench: bench-replan

bench-replan: ## Time closed-loop replans round obstacles, warm and cold, for both robots
	$(SIMULATE)/campaign-turtlebot3.yaml --runs 30 --seed $(SEED) --timing
	$(SIMULATE)/campaign-quadcopter.yaml --runs 10 --seed $(SEED) --timing

campaigns: ## Compare three controllers on random scenes, leaving figures in out/campaigns [RUNS=, SEED=]
	$(SIMULATE)/campaign-turtlebot3.yaml --runs $(RUNS) --seed $(SEED) --compare --plot out/campaigns/turtlebot3.png
	$(SIMULATE)/campaign-quadcopter.yaml --runs $(RUNS) --seed $(SEED) --compare --plot out/campaigns/quadcopter.png
	$(SIMULATE)/tripling-turtlebot3.yaml --runs 100 --seed $(SEED) --compare --plot out/campaigns/tripling-turtlebot3.png
	$(SIMULATE)/tripling-quadcopter.yaml --runs 20 --seed $(SEED) --compare --plot out/campaigns/tripling-quadcopter.png
	go run ./cmd/nrto robotarium --runs $(RUNS) --seed $(SEED) --plot out/campaigns/robotarium.png

soak: ## Check that memory and goroutines stay flat over eight simulated hours of each robot
	$(SIMULATE)/doorway.yaml --soak 8h
	$(SIMULATE)/quadcopter.yaml --soak 8h
