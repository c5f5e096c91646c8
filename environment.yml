# conda env create --file environment.yml, from the root of the checkout
name: ambs
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - immutables # Snakemake needs it, and PyPI has no wheel of it for Python 3.14.
  - pip
  - pip:
      - -r requirements.txt
      - -e .
