# docs/simulation.md and docs/benchmarks.md describe these.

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
	rm -f out/campaigns/memory.yaml
	$(SIMULATE)/campaign-turtlebot3.yaml -p disturbance.memory:=out/campaigns/memory.yaml
	$(SIMULATE)/campaign-turtlebot3.yaml --runs $(RUNS) --seed $(SEED) --compare -p disturbance.memory:=out/campaigns/memory.yaml
	$(SIMULATE)/campaign-quadcopter.yaml --runs $(RUNS) --seed $(SEED) --compare --plot out/campaigns/quadcopter.png
	$(SIMULATE)/tripling-turtlebot3.yaml --runs 100 --seed $(SEED) --compare --plot out/campaigns/tripling-turtlebot3.png
	$(SIMULATE)/tripling-quadcopter.yaml --runs 20 --seed $(SEED) --compare --plot out/campaigns/tripling-quadcopter.png
	go run ./cmd/nrto robotarium --runs $(RUNS) --seed $(SEED) --plot out/campaigns/robotarium.png

soak: ## Check that memory and goroutines stay flat over eight simulated hours of each robot
	$(SIMULATE)/doorway.yaml --soak 8h
	$(SIMULATE)/quadcopter.yaml --soak 8h

.PHONY: barn dynabarn

BARN_FOLDER = $(or $(BARN),$(error give BARN=folder: a clone of github.com/Daffan/the-barn-challenge, or a folder with static.json and dynamic.json))

barn: bin/nrto ## Run the BARN benchmark's 300 worlds [BARN=folder, ARGS='--worlds 120 --plot run.png']
	bin/nrto barn $(BARN_FOLDER) --params params/jackal.yaml $(ARGS)

dynabarn: bin/nrto ## Run DynaBARN's 60 worlds of moving cylinders [BARN=folder, ARGS=]
	bin/nrto barn $(BARN_FOLDER) --params params/jackal.yaml --worlds 300-359 $(ARGS)

.PHONY: crowds arena

CROWD_FILES = $(or $(CROWDS),$(error give CROWDS=files: recordings of pedestrians with lines of frame, person, x and y, as in the ETH and UCY data))

crowds: bin/nrto ## Cross recorded crowds, seen as markers, by laser and in clouds [CROWDS=files, ARGS=]
	status=0; for sensing in markers laser points; do \
	  echo "By $$sensing:"; bin/nrto crowd $(CROWD_FILES) --sensing $$sensing $(ARGS) || status=$$?; done; exit $$status

arena: bin/nrto ## Give the Robotarium preset 500 random goals in a row [ARGS=]
	bin/nrto arena --params params/robotarium.yaml $(ARGS)

.PHONY: proving-ground

proving-ground: bin/nrto ## Judge the controller on random robots and sites [ARGS='--sites woods --seeds 50']
	bin/nrto prove $(ARGS)
