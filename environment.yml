# In the clone: conda env create -f environment.yml && conda activate psq && make PYTHON=python
name: psq
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9
  - filelock>=4.2
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - matplotlib-base>=3.10  # matplotlib without Qt
  - nbformat>=5.10
  - numpy>=2.0
  - papermill>=2.6
  - psutil>=5.9
  - pyyaml>=6.0
  - scipy>=1.15
  - tqdm>=4.66
  # make lab
  - jupyterlab>=4.2
  # make test
  - check-jsonschema>=0.30
  - hypothesis>=6.100
  - mpmath>=1.3
  - mypy>=1.11
  - nbval>=0.11
  - pytest>=8.2
  - pytest-xdist>=3.6
  - ruff>=0.6
  - simpy>=4.1
  - types-pyyaml>=6.0
  # make itself, and this clone as the package psq. The name psq on PyPI is someone else's.
  - make
  - pip
  - pip:
      - -e .
