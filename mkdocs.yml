site_name: winnow
site_dir: build-site/pages
use_directory_urls: false
theme: {name: material, font: false}
plugins: [search, offline]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, tables]
validation: {anchors: warn, omitted_files: warn, unrecognized_links: warn}
nav:
  - Which method?: index.md
  - Begin:
      - install.md
      - tutorial.md
      - forecast-tutorial.md
      - python-and-r.md
      - from-hmer-or-abc.md
  - Methods:
      - posterior.md
      - history-matching.md
      - projections.md
      - forecasts.md
      - decisions.md
      - emulation.md
      - active-learning.md
      - outcome-sampling.md
      - papers.md
  - Your model and data:
      - own-model.md
      - plugins.md
      - kit.md
      - inputs.md
      - observations.md
      - reporting.md
      - tables.md
      - reusing-runs.md
      - clusters.md
  - Look up:
      - files.md
      - report.md
      - trouble.md
      - glossary.md
      - reference.md
      - models.md
      - performance.md
      - bibliography.md
      - architecture.md
