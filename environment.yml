# conda env create --file environment.yml && conda activate riskrepro
# conda supplies Python; the packages are those that `make` installs, at the same versions.
name: riskrepro
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test]
