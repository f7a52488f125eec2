name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      # The schemas reach their crate through a symbolic link.
      - run: git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: 2_28
          rust-toolchain: 1.95.0
      - name: Use the wheel beside h5py
        run: |
          pip install dist/*.whl h5py
          hdmf convert samples/session.nwb session.zarr --verify
          python -c "
          import h5py, hdmf_rs
          hdmf_rs.convert('session.zarr', 'back.nwb', verify=True)
          hdmf_rs.set('back.nwb', {'/general/lab': 'Lab'})
          data = 'acquisition/probe/data'
          assert (hdmf_rs.open('session.zarr')[data][:] == h5py.File('back.nwb')[data][:]).all()
          "
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.runner }}
          path: dist

  archive:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: source-archive
          path: dist
