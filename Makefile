# `make help` prints the comments that start with two hashes.

VM_ARCHS        := arm64 arm 386 ppc64le s390x mips64le mipsle
QEMU_USER_ARCHS := riscv64 loong64 ppc64 mips mips64

SOAK ?= 1m

# A count of runs. Given a time, Go 1.26 can fail a run that found nothing with
# "context deadline exceeded" (go.dev/issue/75804).
FUZZ ?= 500000x

# Many shells export ARCH for other builds. Only the command line sets this one.
ARCH :=

# go test starts a runner in the package's directory, which is this one for the
# root package. That package's one binary holds every test that needs a kernel.
cross_test = CGO_ENABLED=0 GOOS=$(1) GOARCH=$(2) go test -count=1 -exec '$(3)' $(4) . $(TESTFLAGS)

# $(call emulated,RUNNER,ARCHS) tries every architecture before it fails.
emulated = failed=; \
	for arch in $(or $(ARCH),$(2)); do \
		echo "$@ linux/$$arch"; \
		$(call cross_test,linux,$$arch,$(1),-short) || failed="$$failed $$arch"; \
	done; \
	test -z "$$failed" || { echo "$@ failed:$$failed" >&2; exit 1; }

# go test succeeds when -run or -fuzz matches nothing.
require = go test -list '^$(1)$$' $(2) | grep -x $(1) >/dev/null || { echo "$@: cannot find $(1)" >&2; exit 1; }

.PHONY: help test test-race test-modes demo lint cross test-vm test-qemu-user test-on test-wine test-ssh bench soak fuzz

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-15s %s\n", $$1, $$2 }' Makefile
	@echo
	@echo "TESTFLAGS adds flags to go test, as in TESTFLAGS='-v -run Wait'."
	@echo "ARCH for test-vm:        $(VM_ARCHS)"
	@echo "ARCH for test-qemu-user: $(QEMU_USER_ARCHS)"

test: ## Run the tests on this machine
	go test -count=1 ./... $(TESTFLAGS)
	go test -C tools -count=1 ./... $(TESTFLAGS)

test-race: ## Run them with the race detector (needs a C compiler)
	CGO_ENABLED=1 go test -count=1 -race ./... $(TESTFLAGS)
	CGO_ENABLED=1 go test -C tools -count=1 -race ./... $(TESTFLAGS)

test-modes: ## Run them in each other build mode, and with cgo (needs a C compiler)
	go test -count=1 -short -cover -coverpkg=./... . $(TESTFLAGS)
	go test -count=1 -short -gcflags='all=-N -l' . $(TESTFLAGS)
	go test -count=1 -short -buildmode=pie . $(TESTFLAGS)
	CGO_ENABLED=1 go test -count=1 -short -ldflags=-linkmode=external . ./internal/testing/cthread $(TESTFLAGS)

demo: ## Take a real signal, then signal a small daemon with and without a hold
	go run -C tools ./demo

lint: ## Run gofmt, staticcheck, actionlint and, if installed, shellcheck
	@scripts/lint

cross: ## Build, vet and link for every supported platform, and a few others
	@scripts/cross

test-vm: ## Test on Debian's foreign kernels under QEMU [ARCH=]
	@$(call emulated,scripts/exec-vm,$(VM_ARCHS))

test-qemu-user: ## Test under qemu-user where Debian has no kernel [ARCH=]
	@$(call emulated,scripts/exec-qemu-user,$(QEMU_USER_ARCHS))

test-on: ## Test through any runner, such as scripts/exec-ssh: GOOS= GOARCH= EXEC=
	$(if $(and $(GOOS),$(GOARCH),$(EXEC)),,$(error usage: make test-on GOOS=... GOARCH=... EXEC=<program>))
	$(call cross_test,$(GOOS),$(GOARCH),$(EXEC))

test-wine: ## Test windows/amd64 under Wine
	$(call cross_test,windows,amd64,scripts/exec-wine)

test-ssh: ## Test the ssh runner against a throw-away sshd on loopback
	@scripts/test-ssh

bench: ## Run the benchmarks
	go run -C tools/bench .

soak: ## Run the soak test [SOAK=1m]
	@$(call require,TestSoak,./internal/testing/stress)
	go test -count=1 -timeout=0 -run '^TestSoak$$' -v ./internal/testing/stress -soak=$(SOAK) $(TESTFLAGS)

fuzz: ## Fuzz Parse [FUZZ=500000x]
	@$(call require,FuzzParse,.)
	go test -run '^$$' -fuzz '^FuzzParse$$' -fuzztime=$(FUZZ) . $(TESTFLAGS)
