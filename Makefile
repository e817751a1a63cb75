# `make help` prints the comments that start with two hashes.

VM_ARCHS        := arm64 arm 386 ppc64le s390x mips64le mipsle
QEMU_USER_ARCHS := riscv64 loong64 ppc64 mips mips64

SOAK ?= 1m

# A count of runs. Given a time, Go 1.26 can fail a run that found nothing with
# "context deadline exceeded" (go.dev/issue/75804).
FUZZ ?= 500000x
API  := ./internal/testing/api

# Many shells export ARCH for other builds. Only the command line sets this one.
ARCH :=

# What the runners and test-modes test. Only one package knows the flag -soak.
STRESS   := ./internal/testing/stress
PACKAGES := $(if $(filter -soak%,$(TESTFLAGS)),$(STRESS),./...)

# $(call test_here,FLAGS) and $(call cross_test,GOOS,GOARCH,RUNNER)
test_here  = scripts/test-packages '' '$(PACKAGES)' $(1) $(TESTFLAGS)
cross_test = CGO_ENABLED=0 GOOS=$(1) GOARCH=$(2) scripts/test-packages '$(3)' '$(PACKAGES)' $(TESTFLAGS)

# At their full counts the tests outlast go test's ten minutes on an emulator.
emulated_flags = $(if $(filter -short=false,$(TESTFLAGS)),-timeout=2h,-short)

# $(call emulated,COMMAND,ARCHS) tries every architecture before it fails.
emulated = failed=; \
	for arch in $(or $(ARCH),$(2)); do \
		echo "$@ linux/$$arch"; \
		CGO_ENABLED=0 GOOS=linux GOARCH=$$arch $(1) '$(PACKAGES)' $(emulated_flags) $(TESTFLAGS) || failed="$$failed $$arch"; \
	done; \
	test -z "$$failed" || { echo "$@ failed:$$failed" >&2; exit 1; }

# With FreeBSD's ASLR, a package that uses cgo passes under -race without running a test
# (go.dev/issue/65425).
race = CGO_ENABLED=1 $(if $(filter freebsd,$(shell go env GOOS)),proccontrol -m aslr -s disable )go test

# go test succeeds when -run or -fuzz matches nothing.
require = go test -list '^$(1)$$' $(2) | grep -x $(1) >/dev/null || { echo "$@: cannot find $(1)" >&2; exit 1; }

.PHONY: help test test-race test-modes demo lint cross api test-vm test-qemu-user test-on test-gvisor test-wine test-ssh bench soak fuzz

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-15s %s\n", $$1, $$2 }' Makefile
	@echo
	@echo "TESTFLAGS adds flags to go test, as in TESTFLAGS='-v -run Wait'."
	@echo "test-vm, test-qemu-user and test-gvisor use -short, unless TESTFLAGS has -short=false."
	@echo "PACKAGES narrows the runners and test-modes, as in PACKAGES=$(STRESS)."
	@echo "ARCH for test-vm:        $(VM_ARCHS)"
	@echo "ARCH for test-qemu-user: $(QEMU_USER_ARCHS)"

test: ## Run the tests on this machine
	go test -count=1 ./... $(TESTFLAGS)
	go test -C tools -count=1 ./... $(TESTFLAGS)

test-race: ## Run them with the race detector (needs a C compiler)
	$(race) -count=1 -race ./... $(TESTFLAGS)
	$(race) -C tools -count=1 -race ./... $(TESTFLAGS)

test-modes: ## Run them in each other build mode, with cgo, with musl, and inside a C program (needs a C compiler and musl-gcc)
	$(call test_here,-short -cover -coverpkg=./...)
	$(call test_here,-short -gcflags='all=-N -l')
	$(call test_here,-short -buildmode=pie)
	CGO_ENABLED=1 $(call test_here,-short -ldflags=-linkmode=external)
	$(if $(filter openbsd windows,$(shell go env GOOS)),,CGO_ENABLED=1 go test -C tools -count=1 ./chost $(TESTFLAGS))
	@scripts/test-musl '$(if $(filter ./...,$(PACKAGES)),. ./internal/testing/cthread,$(PACKAGES))' -short $(TESTFLAGS)

demo: ## Signal writers with and without Protect, and a small daemon with and without a hold
	go run -C tools ./demo

lint: ## Run gofmt, staticcheck for every platform, actionlint and, if installed, shellcheck
	@scripts/lint

cross: ## Build, vet and link for every supported platform, and a few others
	@scripts/cross

api: ## Fail if the exported API has changed incompatibly since any release
	@scripts/api

test-vm: ## Test on Debian's foreign kernels under QEMU [ARCH=]
	@$(call emulated,scripts/test-vm,$(VM_ARCHS))

test-qemu-user: ## Test under qemu-user where Debian has no kernel [ARCH=]
	@$(call emulated,scripts/test-packages scripts/exec-qemu-user,$(QEMU_USER_ARCHS))

test-on: ## Test through any runner, such as scripts/exec-ssh: GOOS= GOARCH= EXEC=
	$(if $(and $(GOOS),$(GOARCH),$(EXEC)),,$(error usage: make test-on GOOS=... GOARCH=... EXEC=<program>))
	$(call cross_test,$(GOOS),$(GOARCH),$(EXEC))

test-gvisor: ## Test on gVisor, the kernel of Cloud Run and GKE Sandbox
	CGO_ENABLED=0 scripts/test-packages scripts/exec-gvisor '$(PACKAGES)' $(emulated_flags) $(TESTFLAGS)

test-wine: ## Test windows/amd64 under Wine
	$(call cross_test,windows,amd64,scripts/exec-wine)

test-ssh: ## Test the ssh runner, and test through it, with an sshd on loopback
	@scripts/test-ssh '$(PACKAGES)' -short $(TESTFLAGS)

bench: ## Run the benchmarks
	go run -C tools/bench .

soak: ## Run the soak test [SOAK=1m]
	@$(call require,TestSoak,$(STRESS))
	go test -count=1 -timeout=0 -run '^TestSoak$$' -v $(STRESS) -soak=$(SOAK) $(TESTFLAGS)

fuzz: ## Fuzz Parse [FUZZ=500000x]
	@$(call require,FuzzParse,$(API))
	go test -run '^$$' -fuzz '^FuzzParse$$' -fuzztime=$(FUZZ) $(API) $(TESTFLAGS)
