# This workflow has never been run: see docs/development/building.md.
name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, program: build/bundle/aphidsim/aphidsim }
          - { os: windows-latest, program: build/bundle/aphidsim/aphidsim.exe }
          - { os: macos-latest, program: build/bundle/APHIDSim.app/Contents/MacOS/aphidsim }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - run: python installer/build.py
      - name: Write a report with the bundle alone
        run: |
          "${{ matrix.program }}" analyse resources/examples/simulated-season.csv --report build/report.pdf
          test -s build/report.pdf
      - uses: actions/upload-artifact@v7
        with:
          name: aphidsim-${{ runner.os }}
          path: dist/*
