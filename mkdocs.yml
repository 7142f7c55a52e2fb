site_name: frogwidgets
site_description: Retrieve ultrashort laser pulses, together with the faults of the instrument
use_directory_urls: false
exclude_docs: /tools/
hooks: [docs/tools/hooks.py]
watch: [README.md]

theme:
  name: material
  font: false # The pages ask no other host for anything.
  features: [content.code.copy, navigation.footer, navigation.sections, toc.integrate]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # Anchors as a repository's own viewer makes them, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., engine]
          options:
            preload_modules: [frogengine]
            extensions: [docs/tools/docstrings.py]
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_labels: false
            show_attribute_values: false
            docstring_section_style: list
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]
            docstring_options: { warn_missing_types: false }

nav:
  - Home: index.md
  - Tasks:
      - tasks/retrieve.md
      - tasks/trust.md
      - tasks/not-converged.md
      - tasks/instrument.md
      - tasks/direction-of-time.md
      - tasks/compress.md
      - tasks/report.md
      - faults.md
  - Ways to work:
      - workbench.md
      - python.md
      - command-line.md
      - clusters.md
      - workshop.md
  - Look it up:
      - formats.md
      - preparing.md
      - schemes.md
      - instrument.md
      - findings.md
      - error-bands.md
      - results.md
      - conventions.md
      - reference.md
  - Behind it:
      - method.md
      - performance.md
      - measured-traces.md
      - architecture.md
      - maintaining.md
