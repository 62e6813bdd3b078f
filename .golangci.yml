version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - gochecknoinits
    - gocritic
    - gosec
    - misspell
    - nolintlint
    - revive
    - testifylint
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    testifylint:
      disable:
        - require-error # table tests report every row
        - encoded-compare # JSONEq ignores the order and the digits that migrations must keep
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: _test\.go # end-to-end tests start the programs that they build
        linters: [gosec]
        text: G204

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/apiver/apiver]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
