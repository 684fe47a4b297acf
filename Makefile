GO ?= go

# The race detector makes an interpreted step many times as slow, so it leaves out the packages that
# mostly run modules. Exempting wazero alone does not work: its copy of sync.Map then gives false races.
RACED := ./cmd/internal/... ./cmd/pointd ./hw/... ./signing/... $$($(GO) list ./host/... | grep -Ev '/(harness|sandbox)')

GOLANGCI_LINT := .cache/golangci-lint-v2.15.0/golangci-lint
APIDIFF := .cache/apidiff-v0.0.0-20261211212107-2c960c75c82f/apidiff

# The commits whose exported Go API must keep working.
RELEASED := f82f11d 7fe1baf

export GO

.PHONY: build demo test test-race interop test-browser test-gpio test-board test-arm test-supplier test-mutation test-campaign bench lint modules check-modules check-api docs dist clean

build: ## bin/pointd and bin/pointctl
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/ ./cmd/pointd ./cmd/pointctl

demo: build ## the whole story, on loopback
	bin/pointctl demo

test: ## every test that needs only Go
	$(GO) test -timeout 30m ./...

test-race: ## the concurrent packages under the race detector; needs a C compiler
	$(GO) test -race -timeout 30m -skip AnyDamagedFile $(RACED)

interop: ## node-opcua as a foreign MDM and SDI client; needs Node.js
	cmd/internal/e2e/interop/run.sh

test-browser: ## the page in headless Chromium
	$(GO) test -count=1 -tags browser -run Page ./cmd/pointctl/internal/demo

test-gpio: ## pointd on the kernel's gpio-sim under QEMU; needs Debian
	hw/gpio/vmtest/run.sh

test-board: ## the install guide and a swap, on Debian with systemd in 256 MB under QEMU; needs Debian
	hw/gpio/vmtest/board.sh

test-arm: ## the conformance suite and the demo on arm64 and armv7; needs qemu-user
	.ci/arm

test-supplier: build ## new, make, assess, pack and sign in C, Rust and Go; needs their compilers
	.ci/supplier

EVERY ?= 50

test-mutation: ## the suite against every 50th mutant of the C module; EVERY=1 tries all
	cd host/sandbox/probe && $(GO) test -count=1 -timeout 60m -run Mutation -mutate $(EVERY)

test-campaign: ## every trial of every single fault in the recommended wiring
	$(GO) test -count=1 -timeout 30m ./hw/gpio -run Campaign -every

bench: ## every figure of docs/figures.md beside its baseline; ONLY="step swap" picks some
	.ci/bench $(ONLY)

# The linter "unused" does not know that go:wasmexport uses a function.
lint: $(GOLANGCI_LINT) ## go vet and golangci-lint, on all code
	$(GO) vet -tags browser ./...
	cd host/sandbox/baseline && $(GO) vet ./... && "$(abspath $(GOLANGCI_LINT))" run ./...
	GOOS=wasip1 GOARCH=wasm $(GO) vet ./abi/... ./modules/reference/...
	$(GOLANGCI_LINT) run ./...
	GOOS=wasip1 GOARCH=wasm $(GOLANGCI_LINT) run --disable unused ./abi/guest/... ./modules/reference

$(GOLANGCI_LINT):
	GOBIN="$(abspath $(@D))" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(lastword $(subst -, ,$(@D)))

modules: ## rebuild the embedded modules; needs clang, lld 14 and rustc 1.63
	$(GO) run ./modules/internal/rebuild
	modules/c/build.sh
	modules/rust/build.sh

check-modules: ## fail if an embedded module differs from its source
	$(GO) run ./modules/internal/rebuild -check
	modules/c/build.sh --check
	modules/rust/build.sh --check

check-api: $(APIDIFF) ## fail if the exported Go API has changed incompatibly since a release
	.ci/check-api "$(abspath $(APIDIFF))" $(RELEASED)

$(APIDIFF):
	GOBIN="$(abspath $(@D))" $(GO) install golang.org/x/exp/cmd/apidiff@$(patsubst .cache/apidiff-%,%,$(@D))

docs: ## docs/commands.md, from the help of the commands
	$(GO) run ./cmd/pointctl reference cmd/pointd/usage.txt --markdown docs/commands.md

dist: ## release binaries, Debian packages and checksums in dist/
	cmd/pointd/packaging/dist.sh

clean:
	rm -rf bin dist
