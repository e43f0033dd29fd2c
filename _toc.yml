format: jb-book
root: book/index
parts:
  - caption: Results
    chapters:
      - file: book/scorecard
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
      - file: book/bibliography
  - caption: Guide
    chapters:
      - glob: book/guide/*
      - glob: book/guide/reference/*
