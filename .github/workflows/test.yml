# Each command is one make target or script that .ci/run runs too. make lint checks that.
name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
          # make api needs the commits of the releases.
          fetch-depth: 0
      - uses: actions/setup-go@v6
        with:
          go-version: 1.26.x
      - run: sudo .ci/install lint
      - run: make cross
      - if: ${{ !cancelled() }}
        run: make lint
      - if: ${{ !cancelled() }}
        run: make api

  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: 1.26.x
      - if: runner.os == 'Linux'
        run: sudo .ci/install native
      - run: make test
        env:
          CGO_ENABLED: "0"
      - if: ${{ !cancelled() && runner.os == 'Linux' }}
        run: make test-race
      - if: ${{ !cancelled() && runner.os == 'Linux' }}
        run: make test-modes

  # The tests are built on the host, so that an old release needs no package.
  bsd:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { goos: freebsd, release: "13.5" }
          - { goos: freebsd, release: "14.4" }
          - { goos: freebsd, release: "15.1" }
          - { goos: openbsd, release: "7.7" }
          - { goos: openbsd, release: "7.8" }
          - { goos: openbsd, release: "7.9" }
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: 1.26.x
      - run: .github/build-tests built
        env:
          GOOS: ${{ matrix.goos }}
      - if: matrix.goos == 'freebsd'
        uses: vmactions/freebsd-vm@v1
        with:
          release: ${{ matrix.release }}
          copyback: false
          run: sh .github/run-built built
      - if: matrix.goos == 'openbsd'
        uses: vmactions/openbsd-vm@v1
        with:
          release: ${{ matrix.release }}
          copyback: false
          run: sh .github/run-built built

  # The packaged Go may be older than go.mod asks for. GOTOOLCHAIN=auto lets it
  # fetch the one that is.
  freebsd-cgo:
    strategy:
      fail-fast: false
      matrix:
        release: ["14.4", "15.1"]
        target: [test, test-race, test-modes]
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: vmactions/freebsd-vm@v1
        with:
          release: ${{ matrix.release }}
          copyback: false
          prepare: sh .ci/install native
          run: GOTOOLCHAIN=auto GOFLAGS=-buildvcs=false gmake ${{ matrix.target }}
