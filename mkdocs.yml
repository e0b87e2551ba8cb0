site_name: seqmax
site_dir: build/site
# So that the site can be read straight from the disk.
use_directory_urls: false

theme:
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            docstring_section_style: list
            filters: ["!^_", "^__call__$"]
            members_order: __all__
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_toc_entry: false
            show_source: false

nav:
  - README.md
  - tutorial.md
  - Jobs:
      - own-function.md
      - constraints.md
      - reranking.md
      - tests.md
      - routes.md
      - subsets.md
      - adaptive.md
      - data.md
      - experiments.md
  - Explanation:
      - objectives.md
      - solvers.md
      - guarantees.md
      - properties.md
      - performance.md
      - reproduction.md
      - architecture.md
  - Reference:
      - reference/seqmax.md
      - reference/objectives.md
      - reference/constraints.md
      - reference/adaptive.md
      - reference/suites.md
      - reference/experiments.md
      - reference/plot.md
      - reference/command.md
      - reference/tables.md
      - reference/formats.md
      - reference/limits.md
      - reference/bounds.md
      - reference/paper-studies.md
      - reference/data-sets.md
