# From the top of the checkout: conda env create -f envs/environment.yaml
name: smallunsat
channels: [conda-forge]
dependencies:
  - python=3.11
  - cxx-compiler
  - make
  - pip
  - pip:
      - --constraint requirements.txt
      - --editable ..
