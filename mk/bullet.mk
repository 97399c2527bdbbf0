# The real node drives robots in PyBullet. docs/benchmarks.md describes these.

.PHONY: bullet-barn bullet-husky

# PyBullet is built for one version of Python, so each ROS has a copy for its own.
BULLET = $(WITH_ROS) scripts/on-loopback bash -c 'packages=.deps/pybullet-$$ROS_DISTRO; \
  [[ -d $$packages ]] || python3 -m pip install --quiet --disable-pip-version-check --no-deps --no-compile \
    --target $$packages -r scripts/requirements/pybullet.txt; \
  PYTHONPATH=$$PYTHONPATH:$$packages exec python3 -u -B bench/bullet/main.py "$$@"' bullet

bullet-barn: build ## Drive a skid-steered robot in PyBullet through 30 BARN worlds, by the real node [BARN=, ARGS=]
	@$(BULLET) barn $(BARN_FOLDER) $(ARGS)

bullet-husky: build ## Drive PyBullet's Husky round posts and through a door, by the real node [ARGS=]
	@$(BULLET) husky $(ARGS)
