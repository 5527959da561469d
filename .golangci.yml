version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - gocognit
    - misspell
    - unconvert
    - unparam
  settings:
    gocognit:
      min-complexity: 45
  exclusions:
    paths:
      - ^build/
