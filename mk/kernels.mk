.PHONY: kernels bench-kernels

kernels: ## Regenerate the amd64 assembly
	cd internal/kernel/gen && go run . -out ../vector_amd64.s

bench-kernels: ## Time each kernel against this processor's multiply-add peak
	go test -run '^$$' -bench . -benchtime 200ms ./internal/kernel
