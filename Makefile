GO ?= go

# The race detector needs cgo, and so a C compiler. "make test RACE=" goes without.
RACE ?= $(shell test "$$($(GO) env CGO_ENABLED)" = 1 && command -v "$$($(GO) env CC)" >/dev/null && echo -race)

GOLANGCI_LINT := .cache/golangci-lint-v2.15.0/golangci-lint

export GO

.PHONY: build demo test interop test-browser test-gpio bench lint modules check-modules dist clean

build: ## bin/pointd and bin/pointctl
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/ ./cmd/pointd ./cmd/pointctl

demo: build ## the whole story, on loopback
	bin/pointctl demo

test: ## every test that needs only Go
	$(GO) test $(RACE) -timeout 30m ./...

interop: ## node-opcua as a foreign MDM and SDI client; needs Node.js
	cmd/pointctl/interop/run.sh

test-browser: ## the page in headless Chromium
	$(GO) test -count=1 -tags browser -run Page ./cmd/pointctl/internal/demo

test-gpio: ## pointd on the kernel's gpio-sim under QEMU; needs Debian
	hw/gpio/vmtest/run.sh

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

modules: ## rebuild the embedded modules; needs clang and lld 14
	$(GO) run ./modules/internal/rebuild
	modules/c/build.sh

check-modules: ## fail if an embedded module differs from its source
	$(GO) run ./modules/internal/rebuild -check
	modules/c/build.sh --check

dist: ## release binaries, Debian packages and checksums in dist/
	cmd/pointd/packaging/dist.sh

clean:
	rm -rf bin dist
