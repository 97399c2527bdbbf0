version: "2"

run:
  build-tags: [ros]

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - intrange
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - usetesting
  settings:
    # Imports run one way, from each layer to those before it in this list; docs/architecture.md has the picture.
    # Tests may import anything. cmd/, internal/node/ and bench/ stand on top, and no rule lets a layer import them.
    depguard:
      rules:
        base:
          files:
            - "${config-path}/internal/base/**"
            - "!$test"
          list-mode: lax
          deny: &module [{pkg: github.com/nrto-go/nrto/, desc: imports run one way}]
          allow:
            - github.com/nrto-go/nrto/internal/base
        numerics:
          files:
            - "${config-path}/internal/numeric/**"
            - "!$test"
          list-mode: lax
          deny: *module
          allow:
            - github.com/nrto-go/nrto/internal/base
            - github.com/nrto-go/nrto/internal/numeric
        formats:
          files:
            - "${config-path}/internal/format/**"
            - "!${config-path}/internal/format/{problemfile,planfile}/**"
            - "!$test"
          list-mode: lax
          deny: *module
          allow:
            - github.com/nrto-go/nrto/internal/base
            - github.com/nrto-go/nrto/internal/numeric
            - github.com/nrto-go/nrto/internal/format
            - github.com/nrto-go/nrto/msgs
        method:
          files:
            - "${config-path}/{model,planner,estimator,internal/learn,internal/format/problemfile,internal/format/planfile,nrtofile,cuda}/**"
            - "!$test"
          list-mode: lax
          deny: *module
          allow:
            - github.com/nrto-go/nrto/internal/base
            - github.com/nrto-go/nrto/internal/numeric
            - github.com/nrto-go/nrto/internal/format
            - github.com/nrto-go/nrto/model
            - github.com/nrto-go/nrto/planner
            - github.com/nrto-go/nrto/estimator
            - github.com/nrto-go/nrto/internal/learn
            - github.com/nrto-go/nrto/cuda
        core:
          files:
            - "${config-path}/internal/core/**"
            - "!$test"
          list-mode: lax
          deny: *module
          allow:
            - github.com/nrto-go/nrto/internal/base
            - github.com/nrto-go/nrto/internal/numeric
            - github.com/nrto-go/nrto/internal/format
            - github.com/nrto-go/nrto/model
            - github.com/nrto-go/nrto/planner
            - github.com/nrto-go/nrto/estimator
            - github.com/nrto-go/nrto/internal/learn
            - github.com/nrto-go/nrto/internal/core
        controller:
          files:
            - "${config-path}/controller/**"
            - "!$test"
          list-mode: lax
          deny: *module
          allow:
            - github.com/nrto-go/nrto/internal/base
            - github.com/nrto-go/nrto/internal/numeric
            - github.com/nrto-go/nrto/internal/format
            - github.com/nrto-go/nrto/model
            - github.com/nrto-go/nrto/planner
            - github.com/nrto-go/nrto/estimator
            - github.com/nrto-go/nrto/internal/learn
            - github.com/nrto-go/nrto/internal/core
        messages:
          files:
            - "${config-path}/internal/app/{wire,flightmsg}/**"
            - "!$test"
          list-mode: lax
          deny: *module
          allow:
            - github.com/nrto-go/nrto/internal/base
            - github.com/nrto-go/nrto/internal/numeric
            - github.com/nrto-go/nrto/internal/format
            - github.com/nrto-go/nrto/model
            - github.com/nrto-go/nrto/planner
            - github.com/nrto-go/nrto/estimator
            - github.com/nrto-go/nrto/internal/learn
            - github.com/nrto-go/nrto/internal/core
            - github.com/nrto-go/nrto/controller
            - github.com/nrto-go/nrto/internal/app/wire
            - github.com/nrto-go/nrto/internal/app/flightmsg
        simulation:
          files:
            - "${config-path}/internal/sim/**"
            - "!$test"
          list-mode: lax
          deny: *module
          allow:
            - github.com/nrto-go/nrto/internal/base
            - github.com/nrto-go/nrto/internal/numeric
            - github.com/nrto-go/nrto/internal/format
            - github.com/nrto-go/nrto/model
            - github.com/nrto-go/nrto/planner
            - github.com/nrto-go/nrto/estimator
            - github.com/nrto-go/nrto/internal/learn
            - github.com/nrto-go/nrto/internal/core
            - github.com/nrto-go/nrto/controller
            - github.com/nrto-go/nrto/internal/sim
            - github.com/nrto-go/nrto/internal/app/wire
            - github.com/nrto-go/nrto/internal/app/flightmsg
        applications:
          files: ["${config-path}/internal/app/**", "!$test"]
          deny:
            - {pkg: github.com/nrto-go/nrto/internal/node, desc: imports run one way}
            - {pkg: github.com/nrto-go/nrto/bench, desc: imports run one way}
        tests only:
          files: ["$all", "!$test", "!${config-path}/{internal/testkit,bench}/**"]
          deny: [{pkg: github.com/nrto-go/nrto/internal/testkit, desc: it serves tests and benchmarks}]
    revive:
      rules:
        - name: context-as-argument
        - name: error-return
        - name: error-strings
        - name: exported
          arguments: [disableStutteringCheck]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: unreachable-code
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
