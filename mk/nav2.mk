.PHONY: bench-nav2 nav2-troubles

bench-nav2: build ## Time the answers to Nav2's goals and cancels, with the planner busy (a minute and a half)
	$(WITH_ROS) go test -tags ros -run '^$$' -bench Acknowledgements -benchtime 600x ./internal/node

nav2-troubles: ## Measure path following in the situations that trouble Nav2's users
	go test -run '^$$' -bench Troubles -benchtime 1x ./internal/app/nav2
