# conda env create --file environment.yml, from the root of the checkout
name: ambs
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -r requirements.txt
      - -e .
