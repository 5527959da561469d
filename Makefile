# Every target sets up what it needs: a virtual environment in .venv, and the native libraries.

PYTHON ?= python3
BIN := .venv/bin
GOLANGCI_VERSION := v2.15.0
GOLANGCI := build/tools/$(GOLANGCI_VERSION)/golangci-lint
WHEEL_TOOLS := build/tools/wheel
ARM_HIGHS := build/arm64/highspy/libhighs.so.1
export SCFSOLVER_HIGHS := $(CURDIR)/python/scfsolver/_lib/libscfhs.so.1

.PHONY: setup demo test lint bench wheel portable generate clean

setup: .venv/installed
	$(BIN)/python hatch_build.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

demo: setup
	$(BIN)/python examples/small_railway.py build/demo
	$(BIN)/scfsolver crew build/demo --gap 0.02 --time-limit 30 --out build/demo/plan
	$(BIN)/scfsolver check build/demo build/demo/plan/shifts.csv

test: setup
	go test -race ./...
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: setup $(GOLANGCI)
	@unformatted=$$(gofmt -l core pybind); test -z "$$unformatted" || { echo "needs gofmt: $$unformatted"; exit 1; }
	go vet ./...
	go vet -C core/internal/kernel/gen ./...
	$(GOLANGCI) run ./...
	cd core/internal/kernel/gen && $(CURDIR)/$(GOLANGCI) run ./...
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(GOLANGCI):
	GOBIN=$(CURDIR)/$(dir $@) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

.venv/peers: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[bench]'
	touch $@

bench: .venv/peers setup
	$(BIN)/python benchmarks/run.py $(SUITES)

$(WHEEL_TOOLS)/installed: Makefile
	$(PYTHON) -m venv $(WHEEL_TOOLS)
	$(WHEEL_TOOLS)/bin/pip install --quiet --disable-pip-version-check 'auditwheel~=6.8' patchelf 'ziglang~=0.17.1'
	touch $@

# A library asks for the glibc that it was linked against. Zig's C compiler can link against an old one.
wheel portable: ZIG = $(shell $(WHEEL_TOOLS)/bin/python -c 'import ziglang; print(ziglang.__path__[0])')/zig
wheel: $(WHEEL_TOOLS)/installed
	rm -rf build/wheel
	CC="'$(ZIG)' cc -target $$(uname -m)-linux-gnu.2.17" \
		$(WHEEL_TOOLS)/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir build/wheel .
	PATH="$(CURDIR)/$(WHEEL_TOOLS)/bin:$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl

$(ARM_HIGHS): .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --only-binary :all: --upgrade \
		--platform manylinux_2_28_aarch64 --platform manylinux_2_24_aarch64 --target build/arm64 $$($(BIN)/pip freeze | grep ^highspy==)
	touch $@

# See docs/architecture.md for the packages that this needs.
portable: $(ARM_HIGHS) $(WHEEL_TOOLS)/installed
	CGO_ENABLED=1 GOARCH=arm64 CC=aarch64-linux-gnu-gcc SCFSOLVER_HIGHS=$(CURDIR)/$(ARM_HIGHS) \
		go test -exec qemu-aarch64 ./core/...
	CGO_ENABLED=1 GOOS=darwin GOARCH=arm64 CC="'$(ZIG)' cc -target aarch64-macos" go build ./core/...

generate:
	go generate ./...

clean:
	rm -rf .venv build dist python/scfsolver/_lib
