# From this folder: conda env create -f environment.yml
name: stochastic-epidemics
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13  # repo2docker (Binder) reads only this form
  - ipykernel>=6.17
  - ipython>=7.34
  - ipywidgets>=7.7
  - jupyter_core>=5.7
  - jupyterlab>=4.2
  - jupytext>=1.16
  - matplotlib-base>=3.8
  - nbclient>=0.10
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10.1
  - platformdirs>=4.2
  - psutil>=5.9
  - scipy>=1.13
  - tqdm>=4.66
  - pip
  - pip:
      - epiweeks>=2.3  # conda-forge has no package of this name
      - --editable .
