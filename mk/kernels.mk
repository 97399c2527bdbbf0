.PHONY: kernels bench-kernels

kernels: ## regenerate the amd64 assembly
	cd internal/kernel/gen && go run . -out ../vector_amd64.s

bench-kernels: ## time each kernel against this processor's multiply-add peak
	go test -run '^$$' -bench . -benchtime 200ms ./internal/kernel
