site_name: sfn
site_description: How long will it take to get this much through a network whose capacities fail at random?
use_directory_urls: false # so that the pages also open from a folder, without a server

theme:
  name: material
  font: false # the theme would fetch its fonts from another host
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

nav:
  - Introduction: index.md
  - Tutorial:
      - From files to a briefing: walkthrough.md
      - Using the library: python-api.md
  - How-to:
      - Install and start: install.md
      - Work from maps: maps.md
      - Take people, shelters and a zone from maps: places.md
      - Take hazards from maps: hazard-maps.md
      - Add origins and shelters: origins.md
      - Say when people leave: leaving.md
      - Directed or not: routing.md
      - See how each district fares: districts.md
      - Add floods and other hazards: hazards.md
      - Roads that close at a time: warning.md
      - Find weak links and try changes: decisions.md
      - Compare side by side: comparing.md
      - Choose what to harden: hardening.md
      - Write a report: report.md
      - Serve it to a team: serving.md
  - Concepts:
      - Quickest time: quickest-time.md
      - Maximum flow: maximum-flow.md
      - Quickest path: quickest-path.md
      - Capacity expansion: expansion.md
      - Boundary points: boundary-points.md
      - Project: project.md
      - Methods and accuracy: methods.md
      - Against a traffic simulator: simulator.md
      - Architecture: architecture.md
  - Reference:
      - Files: files.md
      - Command line: command-line.md
      - API reference: api.md
      - Performance: performance.md
      - Glossary: glossary.md
      - References: references.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_unknown_params: false # docstrings list the keys of `**options` as parameters
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_attribute_values: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
