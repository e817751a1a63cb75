name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  CGO_ENABLED: "0"

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: 1.26.x
      - if: runner.os != 'Windows'
        run: make test
      - if: runner.os == 'Windows'
        run: go test -count=1 ./...

  # The BSDs' packaged Go may be older than go.mod asks for. GOTOOLCHAIN=auto
  # lets it fetch the one that is. The Makefile needs GNU make.
  freebsd:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: vmactions/freebsd-vm@v1
        with:
          envs: CGO_ENABLED
          usesh: true
          copyback: false
          prepare: pkg install -y go gmake
          run: GOTOOLCHAIN=auto gmake test

  openbsd:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: vmactions/openbsd-vm@v1
        with:
          envs: CGO_ENABLED
          usesh: true
          copyback: false
          prepare: pkg_add go gmake
          run: GOTOOLCHAIN=auto gmake test
