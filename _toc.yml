format: jb-book
root: book/index
parts:
  - caption: Results
    chapters:
      - file: book/scorecard
  - caption: Basics
    chapters:
      - file: book/basics
      - glob: notebooks/basics/*
  - caption: "I. Nested models (Clark and West)"
    chapters:
      - file: book/clark_west
      - glob: notebooks/clark_west/*
  - caption: "II. Sample splits (Kolev and Karapandza)"
    chapters:
      - file: book/kolev_karapandza
      - glob: notebooks/kolev_karapandza/*
  - caption: "III. Elusive predictability (Timmermann)"
    chapters:
      - file: book/timmermann
      - glob: notebooks/timmermann/*
  - caption: "IV. Profitability (Mundt, Alfarano and Milaković)"
    chapters:
      - file: book/mundt
      - glob: notebooks/mundt/*
  - caption: "V. Earnings (Ball, Ghysels and Zhou)"
    chapters:
      - file: book/ball
      - glob: notebooks/ball/*
  - caption: Your own data
    chapters:
      - glob: notebooks/your_data/*
  - caption: Looking back
    chapters:
      - file: book/lessons
      - file: book/glossary
      - file: book/bibliography
  - caption: Guide
    chapters:
      - file: book/guide/which-test
      - file: book/guide/your-data
      - file: book/guide/losses
      - file: book/guide/backtests
      - file: book/guide/predictability
      - file: book/guide/building
      - file: book/guide/rerunning
      - file: book/guide/teaching
      - file: book/guide/data
        sections:
          - file: book/guide/file-formats
          - file: book/guide/sec
          - file: book/guide/annual-panel
          - file: book/guide/quarterly-panel
      - file: book/guide/performance
      - file: book/guide/architecture
      - file: book/guide/reference
        sections:
          - glob: book/guide/reference/*
